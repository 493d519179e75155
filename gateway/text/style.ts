import { inspect } from 'node:util'

export type Colour = 'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'cyan'
export type Paint = (colour: Colour, text: string) => string

export const plain: Paint = (_colour, text) => text

const coloured: Paint = (colour, text) => {
  const [on, off] = inspect.colors[colour]!
  return `\x1b[${on}m${text}\x1b[${off}m`
}

/** Colours for a terminal, honouring NO_COLOR and FORCE_COLOR. */
export function paintFor (stream: NodeJS.WriteStream): Paint {
  const forced = process.env.FORCE_COLOR
  return (forced === undefined ? stream.isTTY && stream.hasColors() : forced !== '0' && forced !== 'false') ? coloured : plain
}

export function plural (count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`
}

/** The first few, and how many more there are. */
export function abridged (items: readonly string[], most: number): string {
  return items.slice(0, most).join(', ') + (items.length > most ? ` and ${items.length - most} more` : '')
}
