// A registry on loopback that has one package: this machine's build of the native module.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { ROOT, type Sandbox } from './program.ts';

const NAME = `@koromix/koffi-${process.platform}-${process.arch}`;

export async function openRegistry(sandbox: Sandbox): Promise<string> {
  const folder = join(ROOT, 'node_modules', NAME);
  const manifest: { version: string } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const tarball = (await sandbox.run(`npm pack --silent "${folder}"`)).stdout.trim();
  const server = createServer(({ url = '' }, response) => {
    const versions = { [manifest.version]: { ...manifest, dist: { tarball: `${address}native.tgz` } } };
    if (url === '/native.tgz') response.end(readFileSync(sandbox.path(tarball)));
    else if (decodeURIComponent(url) === `/${NAME}`) response.end(JSON.stringify({ name: NAME, versions }));
    else response.writeHead(404).end('{}');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const address: string = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  sandbox.cleanUps.push(() => server.close());
  return address;
}
