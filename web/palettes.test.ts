import { expect, test } from 'vitest';
import { PALETTES } from './palettes.ts';

function luminance(colour) {
  const [red, green, blue] = colour.match(/\w\w/g).map((hex) => {
    const level = Number.parseInt(hex, 16) / 255;
    return level <= 0.04045 ? level / 12.92 : ((level + 0.055) / 1.055) ** 2.4;
  });
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

test.for(Object.entries(PALETTES))('every text colour of the %s theme has AA contrast', ([, palette]) => {
  const { background, selectionBackground: _, black: __, ...texts } = palette;
  for (const [name, colour] of Object.entries(texts)) {
    const [darker, lighter] = [luminance(colour), luminance(background)].sort((one, other) => one - other);
    expect((lighter + 0.05) / (darker + 0.05), name).toBeGreaterThanOrEqual(4.5);
  }
});
