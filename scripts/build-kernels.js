// Compiles the AssemblyScript kernels to WebAssembly.
import asc from 'assemblyscript/asc';

const COMMON = ['-O3', '--runtime', 'stub', '--noAssert', '--use', 'abort='];
const SHARED_MEMORY = [
  '--importMemory',
  '--sharedMemory',
  '--initialMemory',
  '1',
  '--maximumMemory',
  '65536',
];
const OWN_MEMORY = ['--initialMemory', '52'];

const KERNELS = {
  tally: ['tally.ts', '--enable', 'simd,threads', ...SHARED_MEMORY],
  walker: ['walker.ts', '--enable', 'simd', ...OWN_MEMORY],
  'walker-plain': ['walker.ts', ...OWN_MEMORY],
};

export async function buildKernels(folder) {
  for (const [name, [source, ...flags]] of Object.entries(KERNELS)) {
    const args = [`server/kernel/assembly/${source}`, '-o', `${folder}/${name}.wasm`, ...COMMON, ...flags];
    const { error, stderr } = await asc.main(args);
    if (error) throw new Error(`${name}: ${error.message}\n${stderr}`);
  }
}
