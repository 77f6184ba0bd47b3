import type { Frame } from '../shared/frame/frame.ts';
import { LIMITS } from '../shared/protocol.ts';
import type { Input } from '../shared/view/view.ts';
import { Chrome } from './chrome.ts';
import { Connection } from './connection.ts';
import { listenToInputs, offerKeyboard } from './inputs.ts';
import { Screen } from './screen.ts';

/** Inputs are gathered for this long, which keeps a fast wheel under the server's message limit. */
const INPUT_MILLISECONDS = 12;
const MAX_QUEUED_INPUTS = 400;
const REMARK_MILLISECONDS = 2000;

const element = document.getElementById('screen') as HTMLElement;
const screen = await Screen.open(element);
const chrome = new Chrome();
let frame: Frame | null = null;
let owesDrawn = false;
let isPressed = false;

/** Text that moves cannot be selected, so the picture stands still while any is. The data does not. */
async function showLatest(): Promise<void> {
  const isSelecting = screen.terminal.hasSelection();
  if (!frame || isSelecting || isPressed) return;
  const acknowledges = owesDrawn;
  owesDrawn = false;
  chrome.showStatus(frame.status);
  offerKeyboard(screen, frame.view.prompt !== null);
  await screen.show(frame);
  if (acknowledges) connection.send({ type: 'drawn' });
}

function copy(text: string): void {
  // The clipboard API is missing on plain http, which is how a LAN sees the page.
  document.addEventListener(
    'copy',
    (event) => {
      event.clipboardData?.setData('text/plain', text);
      event.preventDefault();
      event.stopPropagation();
    },
    { capture: true, once: true, signal: AbortSignal.timeout(0) },
  );
  if (document.execCommand('copy')) return;
  chrome.showRemark('the browser refused to copy');
  setTimeout(() => chrome.showRemark(''), REMARK_MILLISECONDS);
}

const connection = new Connection({
  hello: () => ({ type: 'hello', size: screen.size, view: frame?.view ?? null }),
  onLink: (link) => chrome.showLink(link),
  onMessage(message) {
    if (message.type === 'copy') copy(message.text);
    if (message.type !== 'frame') return;
    frame = message.frame;
    owesDrawn = true;
    void showLatest();
  },
});

const queued: Input[] = [];
let isGathering = false;

function sendQueued(): void {
  isGathering = queued.length > 0;
  if (!isGathering) return;
  connection.send({ type: 'input', inputs: queued.splice(0, LIMITS.inputsPerMessage) });
  setTimeout(sendQueued, INPUT_MILLISECONDS);
}

listenToInputs(screen, element, (inputs) => {
  if (inputs.length > 0) screen.terminal.clearSelection();
  queued.push(...inputs.slice(0, MAX_QUEUED_INPUTS - queued.length));
  if (!isGathering) sendQueued();
});

screen.terminal.onSelectionChange(() => {
  chrome.showRemark(screen.terminal.hasSelection() ? 'paused while text is selected; the data flows on' : '');
  void showLatest();
});
for (const type of ['pointerdown', 'pointerup', 'pointercancel'] as const) {
  window.addEventListener(type, ({ pointerType, button }) => {
    isPressed = type === 'pointerdown' && pointerType === 'mouse' && button === 0;
    // xterm.js only reports a selection once the button is up.
    setTimeout(showLatest);
  });
}

new ResizeObserver(() => {
  if (!screen.fit()) return;
  connection.send({ type: 'resize', size: screen.size });
  void showLatest();
}).observe(element);

// Pasting another link into the same tab changes nothing but the part after the #.
window.addEventListener('hashchange', () => location.reload());
void connection.connect();
