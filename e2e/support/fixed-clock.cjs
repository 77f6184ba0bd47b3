// Preloaded for screenshots: time stands still, and then jumps to two seconds at the end of input.
let seconds = 1;
process.hrtime = () => [seconds, 0];
const { emit } = require('node:events').prototype;
require('node:events').prototype.emit = function (name, ...rest) {
  if (name === 'done') seconds = 3;
  return emit.call(this, name, ...rest);
};
