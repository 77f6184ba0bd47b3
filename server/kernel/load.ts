import { readFileSync } from 'node:fs';
import { assetPath } from '../assets.ts';

export type KernelName = 'tally' | 'walker' | 'walker-plain';

const modules = new Map<KernelName, WebAssembly.Module>();

/** Throws where the engine lacks a feature that the kernel uses, such as SIMD. */
export function instantiate<Exports>(name: KernelName, imports?: object): Exports {
  const module = modules.get(name) ?? new WebAssembly.Module(readFileSync(assetPath(`${name}.wasm`)));
  modules.set(name, module);
  return new WebAssembly.Instance(module, imports).exports as Exports;
}
