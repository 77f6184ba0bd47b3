// What a user installs.

import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect } from 'vitest';
import { OPTIONS } from '../server/cli/options.ts';
import { test } from './support/fixtures.ts';
import { hashOf, ROOT, SUMMARY, until } from './support/program.ts';
import { openRegistry } from './support/registry.ts';
import { watch } from './support/socket.ts';
import { Shell } from './support/terminal.ts';

test('a release installs with no script and no warning, loads libc, and serves its page', async ({ box }) => {
  // A copy with an empty set-up script, since that would rebuild dist/ under the other tests.
  await box.run(
    `mkdir copy && cd "${ROOT}" && cp -R dist scripts docs package.json README.md LICENSE ~/copy && cd ~/copy && echo > scripts/set-up.sh`,
  );
  const { version } = JSON.parse(box.read('copy/package.json'));
  const tarball = `pipespy-${version}.tgz`;
  const release = 'cd copy && node scripts/release.js --repository owner/pipespy --out ..';
  expect((await box.run(`${release} --tag v0.0.0`)).status).toBe(2);
  expect((await box.run(`${release} --tag v${version}`)).status).toBe(0);
  expect(box.read('copy/package.json')).toBe(readFileSync(`${ROOT}/package.json`, 'utf8'));
  const hash = hashOf(readFileSync(box.path(tarball)));
  expect(box.read(`${tarball}.sha256`)).toBe(`${hash}  ${tarball}\n`);
  expect(box.read('pipespy.rb')).toContain(`/v${version}/${tarball}"\n  sha256 "${hash}"`);
  const files = (await box.run(`tar tzf ${tarball}`)).stdout.trim().split('\n');
  expect(files.filter((file) => !file.startsWith('package/dist/')).sort()).toEqual([
    'package/LICENSE',
    'package/README.md',
    'package/package.json',
  ]);

  const flags = `--registry ${await openRegistry(box)} --no-audit --no-update-notifier --prefix ~/prefix`;
  expect(await box.run(`npm install -g ${flags} ./${tarball}`)).toMatchObject({ status: 0, stderr: '' });
  expect(box.read('prefix/lib/node_modules/pipespy/dist/NOTICES.txt')).toMatch(
    /^@xterm\/xterm \d.*^dejavu-fonts-ttf \d.*^fastify \d/ms,
  );
  const job = box.start(
    "seq 500000 | prefix/bin/pipespy --share --host 127.0.0.1 --redact '^50+$' > /dev/null",
  );
  const guest = await watch(await job.link('share'));
  await guest.sees(() => guest.rows.at(-1) === '••••••');
  expect(await (await fetch(await job.link())).text()).toContain('<title>pipespy</title>');
  await job.says(SUMMARY);
  expect(job.stderr).not.toContain('are off');

  // What the formula does, with an unfit node first on the PATH.
  const [, file, from, to] = /inreplace libexec\/"(.*?)", "(.*?)", "(.*)"/.exec(box.read('pipespy.rb'));
  const own = to.replace('#{Formula["node"].opt_bin}', dirname(process.execPath));
  const brewed = await box.run(
    `sed -i.old 's|${from}|${own}|' prefix/${file} && mkdir unfit && ln -s /usr/bin/false unfit/node
     PATH=~/unfit:$PATH prefix/bin/pipespy -q --run 'command -v node | cat'`,
  );
  expect(brewed).toMatchObject({ status: 0, stdout: `${box.path('unfit/node')}\n` });

  const { stderr, stdout } = await box.run(
    'rm -r prefix/lib/node_modules/pipespy/node_modules; seq 500000 | prefix/bin/pipespy | tail -1',
  );
  expect([stdout, stderr]).toEqual([
    '500000\n',
    expect.stringMatching(/^pipespy: .* are off: .* is not installed\n.*\n$/),
  ]);
});

test('the help, the man page and the completions each have every option', async ({ box }) => {
  const outputs = [
    'pipespy --help',
    `sed 's/\\\\-/-/g' "${ROOT}/dist/pipespy.1"`,
    'pipespy --completions bash',
    'pipespy --completions zsh',
  ];
  for (const command of [...outputs, "pipespy --completions fish | sed 's/-l /--/'"]) {
    const { stdout } = await box.run(command);
    expect(
      OPTIONS.filter(({ name }) => !stdout.includes(`--${name}`)),
      command,
    ).toEqual([]);
  }
});

test('bash completes an option and its value', async ({ box }) => {
  const shell = await Shell.open(box);
  await shell.run('set -o emacs; eval "$(pipespy --completions bash)"');
  shell.type('pipespy --grap\tsi\t');
  expect(await until(() => shell.text.includes('pipespy --graphics sixel'))).toBe(true);
});
