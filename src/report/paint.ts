export type Colour = 'red' | 'green' | 'yellow' | 'cyan' | 'bold' | 'dim'
export type Paint = (colour: Colour, text: string) => string

// `util.styleText` is missing from early releases of Node 20.
const ANSI: Readonly<Record<Colour, number>> = { red: 31, green: 32, yellow: 33, cyan: 36, bold: 1, dim: 2 }

export const noColour: Paint = (_, text) => text
export const ansiColour: Paint = (colour, text) => `\x1b[${ANSI[colour]}m${text}\x1b[0m`
