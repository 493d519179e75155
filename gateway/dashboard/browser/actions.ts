/** Logging in and out, the dialog, and copying. It follows the live script in one module. */
export const ACTIONS_SCRIPT = `
const PROOF = 'crossfade-proof'
let toastTimer
let asked

function toast (text) {
  byId('toast').textContent = text
  clearTimeout(toastTimer)
  toastTimer = setTimeout(() => { byId('toast').textContent = '' }, 5000)
}

// Resolves to the answer, or to nothing once the form shows why it failed.
async function post (url, form, fields = {}) {
  const problem = form.querySelector('.problem')
  const button = form.querySelector('button:not([type])')
  const body = new URLSearchParams([...new FormData(form), ...Object.entries(fields)])
  problem.textContent = ''
  button.disabled = true
  try {
    const headers = { accept: 'application/json', 'x-crossfade-proof': localStorage.getItem(PROOF) ?? '' }
    const response = await fetch(url, { method: 'POST', headers, body, signal: AbortSignal.timeout(TIMEOUT_MS) })
    const answer = await response.json()
    if (response.ok) return answer
    problem.textContent = answer.detail
  } catch {
    problem.textContent = 'The gateway did not answer. Check whether this took effect before you try again.'
  } finally {
    button.disabled = false
  }
}

function showPercent () {
  const { stage, percent } = byId('act').elements
  byId('share').hidden = percent.disabled = stage.value !== 'canary'
}

function openDialog (button) {
  const { action, rule = '', revision = '', text, stage, percent } = button.dataset
  const form = byId('act')
  asked = { action, rule, revision }
  form.reset()
  form.querySelector('.problem').textContent = ''
  byId('dialog-title').textContent = button.getAttribute('aria-label') + '?'
  byId('dialog-text').textContent = text
  byId('confirm').textContent = button.textContent
  byId('confirm').className = action.startsWith('rollback') ? 'primary danger' : 'primary'
  byId('move').hidden = byId('move').disabled = action !== 'move'
  form.elements.stage.value = stage
  form.elements.percent.value = percent
  showPercent()
  byId('dialog').showModal()
  if (action === 'move') form.querySelector(':checked').focus()
}

async function copy (source) {
  getSelection().selectAllChildren(source)
  // Over plain HTTP there is a clipboard only on loopback.
  const isCopied = await navigator.clipboard?.writeText(source.textContent).then(() => true, () => false) || document.execCommand('copy')
  toast(isCopied ? 'Copied. Secrets in it are masked.' : 'Selected: copy it with the keyboard.')
}

byId('login')?.addEventListener('submit', async (event) => {
  event.preventDefault()
  const answer = await post('login', event.target)
  if (!answer) return
  localStorage.setItem(PROOF, answer.proof)
  location.reload()
})
byId('logout')?.addEventListener('submit', () => localStorage.removeItem(PROOF))
byId('move')?.addEventListener('change', showPercent)
byId('cancel')?.addEventListener('click', () => byId('dialog').close())
byId('act')?.addEventListener('submit', async (event) => {
  event.preventDefault()
  const answer = await post('actions', event.target, asked)
  if (!answer) return
  byId('dialog').close()
  toast(answer.storeProblem ? 'In force on this gateway, but not stored: ' + answer.storeProblem : 'Done: ' + byId('dialog-title').textContent.slice(0, -1))
  refresh()
})
byId('live')?.addEventListener('click', ({ target }) => {
  if (target.matches('[data-action]')) openDialog(target)
  if (target.matches('[data-copy]')) copy(target.previousElementSibling)
})
`
