import { printable } from '../text/escape.js'

const REDRAW_MS = 100

/** One status line on standard error, where that is a terminal. */
export function progressLine (): { show: (text: string) => void, clear: () => void } {
  const { stderr } = process
  let drawn = -Infinity
  const draw = (text: string): void => {
    if (stderr.isTTY) stderr.write(`\r\x1b[K${printable(text).slice(0, (stderr.columns || 80) - 1)}`)
  }
  return {
    show (text) {
      if (performance.now() - drawn < REDRAW_MS) return
      drawn = performance.now()
      draw(text)
    },
    clear: () => draw('')
  }
}
