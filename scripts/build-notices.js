// Gathers the licence of every package that has code or a font in dist/.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** `files` are the paths of everything that was bundled. */
export function noticesFor(files) {
  const folders = new Set(
    files.flatMap((file) => /^\0?(.*node_modules\/(?:@[^/]+\/)?[^/]+)/.exec(file)?.[1] ?? []),
  );
  const notices = [...folders].map((folder) => {
    const { name, version, license, author } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const texts = readdirSync(folder)
      .filter((file) => /^(licen[cs]e|notice)/i.test(file))
      .map((file) => readFileSync(join(folder, file), 'utf8').trim());
    const fallback = `By ${author?.name ?? author}, under the ${license} licence. Its package has no licence file.`;
    return `${name} ${version}\n\n${texts.join('\n\n') || fallback}\n`;
  });
  return ['pipespy includes these packages.\n', ...new Set(notices.sort())].join(`\n${'='.repeat(79)}\n`);
}
