// Every colour that text is drawn in has AA contrast against its background. `black` is for lines only.

const dark = {
  background: '#11151c',
  foreground: '#d7dde8',
  selectionBackground: '#33466b',
  black: '#2a313d',
  red: '#ff7b86',
  green: '#8fd68a',
  yellow: '#f0c674',
  blue: '#7aa9ff',
  magenta: '#c9a0f5',
  cyan: '#5ccfe6',
  white: '#d7dde8',
  brightBlack: '#8590a3',
  brightRed: '#ff9f8a',
  brightGreen: '#b0eaa8',
  brightYellow: '#ffdf9e',
  brightBlue: '#8fb8ff',
  brightMagenta: '#dfc0ff',
  brightCyan: '#95e6f5',
  brightWhite: '#ffffff',
};

export type Palette = typeof dark;

const light: Palette = {
  background: '#fbfbf9',
  foreground: '#22272f',
  selectionBackground: '#c4d8f7',
  black: '#d9dce1',
  red: '#c0212f',
  green: '#1c7430',
  yellow: '#8a5b00',
  blue: '#1f56c4',
  magenta: '#8440c0',
  cyan: '#086f87',
  white: '#4b5361',
  brightBlack: '#666f7e',
  brightRed: '#b3400f',
  brightGreen: '#14672a',
  brightYellow: '#7a5200',
  brightBlue: '#2450c8',
  brightMagenta: '#7633b0',
  brightCyan: '#066078',
  brightWhite: '#22272f',
};

export const PALETTES = { dark, light };
