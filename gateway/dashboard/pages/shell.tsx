/** @jsxRuntime automatic */
/** @jsxImportSource preact */
import type { ComponentChildren, VNode } from 'preact'
import { STAGES, type Stage } from '../../config/rule.js'
import { Page } from '../../ui/page.js'

const MEANINGS: Record<Stage, string> = {
  legacy: 'Express answers.',
  shadow: 'Express answers, and reads are compared with Fastify.',
  canary: 'Fastify answers a share of the users.',
  migrated: 'Fastify answers.'
}

export function Frame ({ title, aside, children }: { title: string, aside?: ComponentChildren, children: ComponentChildren }): VNode {
  const head = <><link rel='icon' href='assets/icon.svg' /><script type='module' src='assets/dashboard.js' /></>
  return <Page title={title} stylesheet='assets/dashboard.css' home='./' head={head} aside={aside}>{children}</Page>
}

/** The script keeps what is in `#live` up to date, and leaves the rest alone. */
export function Shell ({ title, children }: { title: string, children: ComponentChildren }): VNode {
  const aside = (
    <div class='buttons'>
      <button id='pause' class='quiet' type='button' title='Pause or resume the updates' aria-pressed='false'><span id='pulse' class='pulse good'>Live</span></button>
      <form id='logout' method='post' action='logout'><button class='quiet'>Log out</button></form>
    </div>
  )
  return (
    <Frame title={title} aside={aside}>
      <div id='offline' class='notice bad' role='alert' hidden />
      <noscript><div class='notice warn'>Live updates and actions need JavaScript.</div></noscript>
      <div id='live'>{children}</div>
      <p id='toast' role='status' />
      <ActionDialog />
    </Frame>
  )
}

function ActionDialog (): VNode {
  return (
    <dialog id='dialog' aria-labelledby='dialog-title' aria-describedby='dialog-text'>
      <form id='act'>
        <h2 id='dialog-title'>Confirm</h2>
        <p id='dialog-text' class='muted' />
        <fieldset id='move'>
          <legend class='visually-hidden'>Stage</legend>
          {STAGES.map((stage) => (
            <label key={stage} class='choice'>
              <input type='radio' name='stage' value={stage} required />
              <span><strong>{stage}</strong><small>{MEANINGS[stage]}</small></span>
            </label>
          ))}
          <label id='share' class='field'>Percent of users<input name='percent' type='number' min='0' max='100' step='any' required /></label>
        </fieldset>
        <label class='field'>Reason, for the history (optional)<input name='reason' maxLength={1000} autocomplete='off' /></label>
        <p class='notice bad problem' role='alert' />
        <div class='buttons end'>
          <button id='cancel' type='button'>Cancel</button>
          <button id='confirm' class='primary'>Confirm</button>
        </div>
      </form>
    </dialog>
  )
}
