// The live page. Its frames come over the socket.
import type { Frame } from '../shared/frame/frame.ts';
import type { Input } from '../shared/frame/view.ts';
import { ALIVE_MILLISECONDS, LIMITS } from '../shared/protocol.ts';
import { withoutAnswer } from '../shared/status.ts';
import { Connection } from './connection.ts';
import { download } from './download.ts';
import { Page } from './page.ts';

/** Inputs are gathered for this long, which keeps a fast wheel under the server's message limit. */
const INPUT_MILLISECONDS = 12;
const MAX_QUEUED_INPUTS = 400;

const queued: Input[] = [];
let isGathering = false;
let frame: Frame | null = null;
let owesDrawn = false;
let silence: number | undefined;

const page = await Page.open({
  onInputs(inputs) {
    queued.push(...inputs.slice(0, MAX_QUEUED_INPUTS - queued.length));
    if (!isGathering) sendQueued();
  },
  onResize: (size) => connection.send({ type: 'resize', size }),
  onDrawn() {
    if (owesDrawn) connection.send({ type: 'drawn' });
    owesDrawn = false;
  },
});

const connection: Connection = new Connection({
  hello: () => ({ type: 'hello', size: page.size, view: frame?.view ?? null }),
  onState: (state) => page.statusBar.showConnection(state),
  onMessage(message) {
    if (message.type === 'copy') page.copy(message.text);
    if (message.type === 'frame') [frame, owesDrawn] = [message.frame, true];
    if (frame && frame !== page.frame) page.show(frame);
    // After Ctrl-Z the socket stays open, and the last frame would go on showing its rates.
    clearTimeout(silence);
    silence = window.setTimeout(() => frame && page.show(silenced(frame)), 3 * ALIVE_MILLISECONDS);
  },
});

function silenced(last: Frame): Frame {
  const stages = last.stages.map((stage) => ({ ...stage, status: withoutAnswer(stage.status) }));
  return { ...last, stages, status: withoutAnswer(last.status) };
}

function sendQueued(): void {
  isGathering = queued.length > 0;
  if (!isGathering) return;
  connection.send({ type: 'input', inputs: queued.splice(0, LIMITS.inputsPerMessage) });
  setTimeout(sendQueued, INPUT_MILLISECONDS);
}

document.getElementById('save')?.addEventListener('click', () => {
  download().catch(({ message }) => page.remark(`not saved: ${message}`));
});
// Pasting another link into the same tab changes nothing but the part after the #.
window.addEventListener('hashchange', () => location.reload());
void connection.connect();
