// Who is at the other end of a socket.
import { SocketAddress } from 'node:net';
import { attempt } from '../system/errors.ts';
import { loadLibc } from '../system/libc.ts';
import { procText, untilNul } from './proc-files.ts';

const FAMILY = { unix: 1, ipv4: 2, ipv6: 10 };

function hostAndPort(host: Buffer, port: number): string {
  if (host.length === 4) return `${host.join('.')}:${port}`;
  const address = host.toString('hex').replace(/.{4}(?!$)/g, '$&:');
  return `[${new SocketAddress({ address, family: 'ipv6' }).address}]:${port}`;
}

/** Of a `struct sockaddr`. Null if it has no name. */
export function addressInWords(address: Buffer): string | null {
  if (address.length < 4) return null;
  const [family, port] = [address.readUInt16LE(0), address.readUInt16BE(2)];
  if (family === FAMILY.ipv4 && address.length >= 8) return hostAndPort(address.subarray(4, 8), port);
  if (family === FAMILY.ipv6 && address.length >= 24) return hostAndPort(address.subarray(8, 24), port);
  if (family !== FAMILY.unix) return null;
  const isAbstract = address[2] === 0;
  const name = untilNul(address.subarray(isAbstract ? 3 : 2));
  return name === '' ? null : `${isAbstract ? '@' : ''}${name}`;
}

/** The tables are slow to read, so this reads each at most once. */
export class SocketPeers {
  private readonly tables = new Map<string, string>();

  constructor(private readonly pid: number) {}

  tcp(inode: number): string | null {
    const row = new RegExp(`^ *\\d+: \\S+ (\\w+):(\\w+)(?: +\\S+){6} +${inode} `, 'm');
    for (const name of ['tcp', 'tcp6']) {
      const table = this.tables.get(name) ?? procText(`${this.pid}/net/${name}`);
      this.tables.set(name, table);
      const [, host, port = ''] = row.exec(table) ?? [];
      if (host && port !== '0000')
        return hostAndPort(Buffer.from(host, 'hex').swap32(), Number.parseInt(port, 16));
    }
    return null;
  }

  /** /proc does not name a Unix socket's peer. A seccomp filter might kill us for the call that does. */
  other(fd: number): string | null {
    if (!/^Seccomp:\s*0/m.test(procText('self/status'))) return null;
    const address = attempt(() => loadLibc()?.peerAddress(this.pid, fd));
    return address ? addressInWords(address) : null;
  }
}
