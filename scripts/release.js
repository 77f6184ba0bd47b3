// Builds a release in a folder: the npm tarball, its checksum and a Homebrew formula. It publishes nothing.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';

const { values } = parseArgs({
  options: {
    repository: { type: 'string', default: process.env.GITHUB_REPOSITORY ?? '' },
    tag: { type: 'string' },
    out: { type: 'string', default: 'release' },
  },
});
const { name, version, description, license } = JSON.parse(readFileSync('package.json', 'utf8'));

function refuse(reason) {
  console.error(`release: ${reason}`);
  process.exit(2);
}

if (!/^[\w.-]+\/[\w.-]+$/.test(values.repository))
  refuse('say where it will be downloaded from, with --repository OWNER/NAME');
if (values.tag !== undefined && values.tag !== `v${version}`)
  refuse(`the tag is ${values.tag}, but package.json has version ${version}`);

mkdirSync(values.out, { recursive: true });
// Packing runs the `prepack` script, which builds.
execFileSync('npm', ['pack', '--silent', '--pack-destination', values.out], {
  stdio: ['ignore', 'inherit', 'inherit'],
});
const tarball = `${name}-${version}.tgz`;
const hash = createHash('sha256')
  .update(readFileSync(join(values.out, tarball)))
  .digest('hex');
const home = `https://github.com/${values.repository}`;

writeFileSync(join(values.out, `${tarball}.sha256`), `${hash}  ${tarball}\n`);
writeFileSync(
  join(values.out, `${name}.rb`),
  `class Pipespy < Formula
  desc "${description.replace(/^A d/, 'D').split(':')[0]}"
  homepage "${home}"
  url "${home}/releases/download/v${version}/${tarball}"
  sha256 "${hash}"
  license "${license}"

  depends_on "node"

  def install
    # The tarball is built already, and has no sources to build from.
    system "npm", "pkg", "delete", "scripts"
    system "npm", "install", *std_npm_args
    # Another node may come first on the PATH, and the commands that pipespy runs must keep that PATH.
    inreplace libexec/"lib/node_modules/pipespy/dist/pipespy.cjs", "exec node ", "exec #{Formula["node"].opt_bin}/node "
    bin.install_symlink libexec/"bin/pipespy"
    man1.install_symlink libexec/"lib/node_modules/pipespy/dist/pipespy.1"
    generate_completions_from_executable(bin/"pipespy", "--completions")
  end

  test do
    assert_equal "one\\ntwo\\n", pipe_output("#{bin}/pipespy -q", "one\\ntwo\\n", 0)
  end
end
`,
);
