import { PALETTES, type Palette } from './palettes.ts';

/** Calls back with the system's theme now, and whenever that changes. */
export function followTheme(apply: (palette: Palette) => void): void {
  const prefersLight = matchMedia('(prefers-color-scheme: light)');
  const follow = (): void => {
    const palette = PALETTES[prefersLight.matches ? 'light' : 'dark'];
    for (const [name, colour] of Object.entries(palette))
      document.documentElement.style.setProperty(`--${name}`, colour);
    apply(palette);
  };
  prefersLight.addEventListener('change', follow);
  follow();
}
