// What can be told of a program from its name.
import { basename } from 'node:path';

const PAGERS =
  /^(less|more|most|pager|moar|moor|ov|n?vim?(\..*)?|view|nano|emacs.*|hx|kak|micro|lnav|vd|jless|fx|csvlens|pspg|w3m|tig|\W*PAGER\b.*)$/;
const INTERPRETERS = /^((python|pypy|perl|ruby|php|lua)[\d.]*|node|nodejs|bun|Rscript|(ba|da|z|k)?sh)$/;

/** These run the program that follows their own options and values. */
const STARTERS = /^(env|command|exec|nice|nohup|time|timeout|stdbuf|sudo|doas)$/;

/** The program that a command's words come down to, as `less` for `env -i LESS=R /bin/less`. */
export function programOf(words: string[]): string {
  const isProgram = (word: string, index: number): boolean =>
    !STARTERS.test(basename(word)) && (index === 0 || !/^(-|\d|\w+=)/.test(word));
  return basename(words.find(isProgram) ?? '');
}

/** These take the screen when their output is the terminal. Some only do so at the end of their input. */
export function isPagerName(name: string): boolean {
  return PAGERS.test(name);
}

/** These are meant to close their input before its end. */
export function stopsEarly(name: string): boolean {
  return name === 'head' || isPagerName(name);
}

/** A script goes by its own name, not by its interpreter's. `words` are the process's arguments. */
export function scriptName(name: string, words: string[]): string {
  const [program = '', ...rest] = words;
  if (!INTERPRETERS.test(basename(program))) return name;
  const at = rest.findIndex((word) => !word.startsWith('-'));
  const isInline = rest.slice(0, at).some((word) => /^-([a-z]*[cep]|-eval|-print)$/.test(word));
  return (at >= 0 && !isInline && basename(rest[at] ?? '')) || basename(program);
}
