import { readFileSync } from 'node:fs';
import { assetPath } from '../system/assets.ts';

export type KernelName = 'tally' | 'walker' | 'walker-plain';

const modules = new Map<KernelName, WebAssembly.Module>();

/**
 * Throws where the engine lacks WebAssembly or SIMD, or `ulimit -v` leaves no room for their memory.
 * `walker-plain` is JavaScript, and needs none of those.
 */
export function instantiate<Exports>(name: KernelName, imports?: object): Exports {
  if (name === 'walker-plain')
    return process.getBuiltinModule('node:module').createRequire(import.meta.filename)(
      assetPath(`${name}.cjs`),
    )();
  const module = modules.get(name) ?? new WebAssembly.Module(readFileSync(assetPath(`${name}.wasm`)));
  modules.set(name, module);
  return new WebAssembly.Instance(module, imports).exports as Exports;
}
