import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const candidates = [
  ...['chromium', 'google-chrome'].flatMap((name) =>
    (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)),
  ),
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
];

export const LAUNCH_OPTIONS = {
  executablePath: process.env.CHROMIUM ?? candidates.find((path) => existsSync(path)),
  args: ['--disable-gpu', '--disable-quic', '--disable-lcd-text', '--font-render-hinting=none'],
};
