import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { Connection } from './connection.ts';

test('the last messages of a tap that has exited are heard, though we wrote to it first', async () => {
  const folder = mkdtempSync('/tmp/spy-');
  const server = createServer().listen(`${folder}/socket`);
  onTestFinished(() => {
    server.close();
    rmSync(folder, { recursive: true, force: true });
  });
  await once(server, 'listening');
  const script = `require('net').connect('${folder}/socket').write('{"type":"quit"}\\n', () => process.exit())`;
  spawnSync(process.execPath, ['-e', script]);

  const [socket] = await once(server, 'connection');
  const heard = [];
  const connection = new Connection(socket, (message) => heard.push(message));
  connection.send({ type: 'alive' });
  connection.send({ type: 'alive' });
  await connection.closed;
  expect(heard).toEqual([{ type: 'quit' }]);
});
