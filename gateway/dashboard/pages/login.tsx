/** @jsxRuntime automatic */
/** @jsxImportSource preact */
import type { VNode } from 'preact'
import { Frame } from './shell.js'

export function loginPage (problem?: string): VNode {
  return (
    <Frame title='Log in'>
      <form id='login' class='card' method='post' action='login'>
        <h1>Log in</h1>
        <p class='muted'>Use the <code>CROSSFADE_ADMIN_KEY</code> that this gateway was started with.</p>
        <label class='field'>Admin key<input name='key' type='password' autocomplete='current-password' required autofocus /></label>
        <p class='notice bad problem' role='alert'>{problem}</p>
        <button class='primary'>Log in</button>
      </form>
    </Frame>
  )
}
