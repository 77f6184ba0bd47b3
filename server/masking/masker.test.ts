import { expect, test } from 'vitest';
import { compilePattern } from '../../shared/filters/pattern.ts';
import { Masker } from './masker.ts';

const CSV = {
  format: 'csv',
  csv: {
    delimiter: ',',
    quotes: 'double',
    alternatives: [],
    columns: 4,
    names: ['id', 'API Key', 'city', 'note'],
  },
};

function masked(lines, dialect = null, patterns = []) {
  const history = lines.map((text) => ({ text, raw: text, size: text.length, fault: null }));
  const snapshot = new Masker(patterns).snapshot({
    status: { dialect, flow: {} },
    history,
    tail: [],
    waiting: [],
  });
  for (const { text, raw } of snapshot.history) expect(Buffer.from(raw, 'latin1').toString()).toBe(text);
  return snapshot.history.map(({ text }) => text.replaceAll('••••••', '#'));
}

test.for([
  ['{"user":"ann","Password":"a \\" b","n":1}', '{"user":"ann","Password":"#","n":1}'],
  ['{"api_key":12345,"n":1}', '{"api_key":#,"n":1}'],
  ['{"secret":{"a":["x",2]},"n":1}', '{"secret":{"#":["#",#]},"n":1}'],
  ['{"pass\\u0077ord":"x"}', '{"pass\\u0077ord":"#"}'],
  ['{"token":"cut in the midd', '{"token":"#'],
  ['{"body":"{\\"token\\":\\"abc\\"}"}', '{"body":"{\\"token\\":\\"#\\"}"}'],
  ['\x1b[34m"token"\x1b[0m: \x1b[32m"abc"\x1b[0m', '"token": "#"'],
  ["{'accessToken': 'abc'}", "{'accessToken': '#'}"],
  ['level=info db_password="a b" ms=3', 'level=info db_password="#" ms=3'],
  ['GET /a?token=abc&page=2', 'GET /a?token=#&page=2'],
  ['  db_password: correct horse', '  db_password: #'],
  ['{"name":"DB_PASSWORD","value":"a b"}', '{"name":"DB_PASSWORD","value":"#"}'],
  ['curl -u bob:abc x; mysql -h db -pabc x', 'curl -u bob:# x; mysql -h db -p# x'],
  ['Authorization: Basic YWJj', 'Authorization: #'],
  ['sent Bearer abc.def to it', 'sent Bearer # to it'],
  ['run --password hunter2 --fast', 'run --password # --fast'],
  ['postgres://ann:p@ss@db/x', 'postgres://#@db/x'],
  ['jwt eyJhbGciOiJIUzI1NiJ9.eyJhIjoxfQ.c2ln end', 'jwt # end'],
  [`id AKIA${'A'.repeat(16)} and ghp_${'a'.repeat(36)}`, 'id # and #'],
  ['-----BEGIN RSA PRIVATE KEY-----\\nabc\\n-----END RSA', '-----BEGIN RSA PRIVATE KEY-----#-----END RSA'],
  [`3 passed, sha ${'0123abcd'.repeat(8)}`, `3 passed, sha ${'0123abcd'.repeat(8)}`],
])('%s', ([text, shown]) => {
  expect(masked([text])).toEqual([shown]);
});

test('a key block is masked line by line, also where a sample has only one of its lines', () => {
  const body = 'MIIEvQIBADANBgkqhkiG9w0BAQEFAASC'.repeat(2);
  const block = ['-----BEGIN PRIVATE KEY-----', body, 'c2hvcnQ=', '-----END PRIVATE KEY-----'];
  expect(masked([...block, 'word', body])).toEqual([block[0], '#', '#', block[3], 'word', '#']);
});

test.for([
  ['Password:', 'hunter2', '#'],
  ['  api_key: >-', '    correct horse', '    #'],
  ['  "token" =>', '    "abc",', '    #'],
  ['\x1b[1msecret\x1b[0m:', 'abc', '#'],
  ['token: abc', 'next', 'next'],
  ['checking the password', 'next', 'next'],
])('after the line %j, %j is shown as %j', ([before, text, shown]) => {
  expect(masked([before, text])[1]).toBe(shown);
});

test('a CSV column is masked by its name, and so is any cell that it may have slid to', () => {
  expect(masked(['1,"k,1",Oslo,x', '2,extra,k2,Oslo,x', 'k3,Oslo,x'], CSV)).toEqual([
    '1,#,Oslo,x',
    '2,#,#,Oslo,x',
    '#,#,x',
  ]);
});

test('--redact patterns add to the rest', async () => {
  expect(masked(['card 4111-1111 token=a'], null, [await compilePattern('\\d{4}-\\d{4}')])).toEqual([
    'card # token=#',
  ]);
});

test("a secret field's range and the names under it are hidden", () => {
  const fields = [
    { name: 'pin_token', range: [1, 2] },
    { name: 'tokens.abc', range: null },
    { name: 'id', range: [1, 2] },
  ];
  expect(new Masker([]).fields({ fields }).fields).toMatchObject([
    { name: 'pin_token', range: null },
    { name: 'tokens.••••••', range: null },
    fields[2],
  ]);
});
