import type { Frame } from '../shared/frame/frame.ts';
import type { Input } from '../shared/frame/view.ts';
import { keyOf } from '../shared/input/pointer.ts';
import { ALIVE_MILLISECONDS, LIMITS } from '../shared/protocol.ts';
import { withoutAnswer } from '../shared/status.ts';
import { Connection } from './connection.ts';
import { listenToInputs, offerKeyboard } from './inputs.ts';
import { Screen } from './screen.ts';
import { StatusBar } from './status-bar.ts';

/** Inputs are gathered for this long, which keeps a fast wheel under the server's message limit. */
const INPUT_MILLISECONDS = 12;
const MAX_QUEUED_INPUTS = 400;
const REMARK_MILLISECONDS = 2000;

const element = document.getElementById('screen') as HTMLElement;
const screen = await Screen.open(element);
const statusBar = new StatusBar();
let frame: Frame | null = null;
let owesDrawn = false;
let isPressed = false;
let isSilent = false;
let silence: number | undefined;

function silenced(last: Frame): Frame {
  const stages = last.stages.map((stage) => ({ ...stage, status: withoutAnswer(stage.status) }));
  return { ...last, stages, status: withoutAnswer(last.status) };
}

/** After Ctrl-Z the socket stays open, and the last frame would go on showing its rates. */
function expectNews(): void {
  clearTimeout(silence);
  silence = window.setTimeout(() => {
    isSilent = true;
    void showLatest();
  }, 3 * ALIVE_MILLISECONDS);
}

/** Text that moves cannot be selected, so the picture stands still while any is. The data does not. */
async function showLatest(): Promise<void> {
  const isSelecting = screen.terminal.hasSelection();
  if (!frame || isSelecting || isPressed) return;
  const acknowledges = owesDrawn;
  owesDrawn = false;
  const shown = isSilent ? silenced(frame) : frame;
  statusBar.showStatus(shown.status);
  offerKeyboard(screen, frame.view.prompt !== null);
  await screen.show(shown);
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
  statusBar.showRemark('the browser refused to copy');
  setTimeout(() => statusBar.showRemark(''), REMARK_MILLISECONDS);
}

const connection = new Connection({
  hello: () => ({ type: 'hello', size: screen.size, view: frame?.view ?? null }),
  onState: (state) => statusBar.showConnection(state),
  onMessage(message) {
    if (message.type === 'copy') copy(message.text);
    const isNews = isSilent || message.type === 'frame';
    if (message.type === 'frame') [frame, owesDrawn] = [message.frame, true];
    isSilent = false;
    expectNews();
    if (isNews) void showLatest();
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
  // Safari only brings up a phone's keyboard during the touch.
  if (inputs.some((input) => frame && keyOf(input, frame) === '/')) offerKeyboard(screen, true);
  if (inputs.length > 0) screen.terminal.clearSelection();
  queued.push(...inputs.slice(0, MAX_QUEUED_INPUTS - queued.length));
  if (!isGathering) sendQueued();
});

screen.terminal.onSelectionChange(() => {
  statusBar.showRemark(
    screen.terminal.hasSelection() ? 'paused while text is selected; the data flows on' : '',
  );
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
