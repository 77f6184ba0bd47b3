import { expect, test } from 'vitest';
import { isLog, logRecordOf } from './log-record.ts';
import { leavesOf, valuesOf } from './record-values.ts';

const TIME = '2026-03-01T10:00:00Z';
const read = (record) => logRecordOf(leavesOf(valuesOf(JSON.stringify(record), { format: 'json' })));

test.for([
  [
    'OpenTelemetry',
    { timeUnixNano: '1772359200000000000', severityNumber: 17, body: { stringValue: 'm' } },
    'ERROR',
  ],
  ['OpenTelemetry', { Timestamp: TIME, severity: 9, Body: 'm', TraceId: 'a' }, 'INFO'],
  ['Python', { asctime: TIME, level: 40, lineno: 3, msg: 'm' }, 'ERROR'],
  ['pino', { time: 1772359200000, level: 40, msg: 'm' }, 'WARN'],
  ['a name beside a number', { time: TIME, level: 40, severity: 'ERROR', msg: 'm' }, 'ERROR'],
  ['Google Cloud', { timestamp: TIME, severity: 'WARNING', jsonPayload: { message: 'm' } }, 'WARN'],
  ['Google Cloud', { timestamp: TIME, severity: 500, textPayload: 'm' }, 'ERROR'],
  ['Serilog', { Timestamp: TIME, Level: 'Information', MessageTemplate: 'm' }, 'INFO'],
  ['Serilog', { '@t': TIME, '@mt': 'm' }, 'INFO'],
  ['journald', { __REALTIME_TIMESTAMP: '1772359200000000', PRIORITY: '3', MESSAGE: 'm' }, 'ERROR'],
  ['a number that nothing confirms', { time: TIME, level: 40, message: 'm' }, undefined],
])('%s: %j', ([, record, level]) => {
  const log = read(record);
  expect([isLog(log), Boolean(log.time), log.level?.name, log.message.text]).toEqual([
    true,
    true,
    level,
    'm',
  ]);
});

test.for([1, 'critical'])('a ticket with priority %s is no log', (priority) => {
  const ticket = read({ priority, body: 'The printer is on fire' });
  expect([isLog(ticket), ticket.level]).toEqual([false, undefined]);
});
