// Every .tsx file starts with the two JSX pragmas: tsx finds tsconfig.json only from the project's own folder.
import { Readable } from 'node:stream'
import type { VNode } from 'preact'
import { renderToString } from 'preact-render-to-string'
import { renderToReadableStream } from 'preact-render-to-string/stream'

/** Text and attributes are escaped. A URL's scheme is not checked, so never link to one that came from traffic. */
export function renderPage (page: VNode): string {
  return `<!DOCTYPE html>${renderToString(page)}\n`
}

/** The same page as a stream, for `reply.send`. The renderer adds the doctype. */
export function streamPage (page: VNode): Readable {
  async function * chunks (): AsyncGenerator<Uint8Array> {
    const stream = renderToReadableStream(page)
    // A failure also ends the stream, which is where the reader hears of it.
    stream.allReady.catch(() => {})
    yield * (stream as unknown as AsyncIterable<Uint8Array>)
  }
  return Readable.from(chunks(), { objectMode: false })
}

export function renderFragment (fragment: VNode): string {
  return renderToString(fragment)
}
