/** @jsxRuntime automatic */
/** @jsxImportSource preact */
import type { ComponentChildren, VNode } from 'preact'
import { STYLES } from './styles.js'

interface PageProps {
  title: string
  /** Where `STYLES` is served. Without it the page carries them, and stands alone. */
  stylesheet?: string
  /** Where the name in the masthead leads. */
  home?: string
  head?: ComponentChildren
  /** The far end of the masthead. */
  aside?: ComponentChildren
  children: ComponentChildren
}

export function Page ({ title, stylesheet, home, head, aside, children }: PageProps): VNode {
  const brand = <><Logo />Crossfade</>
  return (
    <html lang='en'>
      <head>
        <meta charset='utf-8' />
        <meta name='viewport' content='width=device-width, initial-scale=1' />
        <title>{`${title} · Crossfade`}</title>
        {stylesheet === undefined ? <style dangerouslySetInnerHTML={{ __html: STYLES }} /> : <link rel='stylesheet' href={stylesheet} />}
        {head}
      </head>
      <body>
        <a class='skip' href='#main'>Skip to content</a>
        <header class='masthead'>
          <div>
            {home === undefined ? <span class='brand'>{brand}</span> : <a class='brand' href={home}>{brand}</a>}
            {aside}
          </div>
        </header>
        <main id='main'>{children}</main>
      </body>
    </html>
  )
}

function Logo (): VNode {
  return (
    <svg width='26' height='20' viewBox='0 0 26 20' aria-hidden='true'>
      <path class='express' d='M2 3C13 3 13 17 24 17' />
      <path class='fastify' d='M2 17C13 17 13 3 24 3' />
    </svg>
  )
}
