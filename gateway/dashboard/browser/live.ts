/** Asks for the page again and patches what changed. Short requests, unlike a stream, hold no drain open. */
export const LIVE_SCRIPT = `
const EVERY_MS = 2000
const TIMEOUT_MS = 10000
const byId = (id) => document.getElementById(id)
let timer
let latest = 0
let paused = false
let updatedAt = new Date()

// Nodes are kept wherever they can be, and with them focus, scroll and selection.
function patch (node, next) {
  if (node.nodeType !== Node.ELEMENT_NODE) {
    if (node.nodeValue !== next.nodeValue) node.nodeValue = next.nodeValue
    return
  }
  if (node.matches('[data-keep], details[open]')) return
  next.removeAttribute('open')
  for (const { name } of [...node.attributes]) if (!next.hasAttribute(name)) node.removeAttribute(name)
  for (const { name, value } of next.attributes) if (node.getAttribute(name) !== value) node.setAttribute(name, value)

  const keyOf = (child) => child.id || child.dataset?.action || child.nodeName
  const spare = new Map()
  for (const child of node.childNodes) spare.set(keyOf(child), [...spare.get(keyOf(child)) ?? [], child])
  const wanted = [...next.childNodes].map((child) => {
    const old = spare.get(keyOf(child))?.shift()
    if (old) patch(old, child)
    return old ?? child
  })
  for (const child of [...spare.values()].flat()) child.remove()
  wanted.forEach((child, at) => {
    if (node.childNodes[at] !== child) node.insertBefore(child, node.childNodes[at] ?? null)
  })
}

function showState (isReachable) {
  byId('pulse').textContent = paused ? 'Paused' : isReachable ? 'Live' : 'Offline'
  byId('pulse').className = 'pulse ' + (paused ? 'neutral' : isReachable ? 'good' : 'bad')
  if (byId('offline').hidden === isReachable) return
  byId('offline').hidden = isReachable
  byId('offline').textContent = isReachable ? '' : 'The gateway is unreachable. This is how things stood at ' + updatedAt.toLocaleTimeString() + '.'
}

async function refresh () {
  clearTimeout(timer)
  const turn = ++latest
  try {
    const response = await fetch(location.href, { signal: AbortSignal.timeout(TIMEOUT_MS) })
    if (response.status === 401) return location.reload()
    const next = new DOMParser().parseFromString(await response.text(), 'text/html').getElementById('live')
    if (turn !== latest) return
    if (!next) throw new Error('not the dashboard')
    const focused = document.activeElement
    patch(byId('live'), next)
    if (document.activeElement !== focused) focused.focus({ preventScroll: true })
    updatedAt = new Date()
    showState(true)
  } catch {
    if (turn !== latest) return
    showState(false)
  }
  if (!document.hidden && !paused) timer = setTimeout(refresh, EVERY_MS)
}

if (byId('live')) {
  if (!document.hidden) timer = setTimeout(refresh, EVERY_MS)
  document.addEventListener('visibilitychange', () => document.hidden || paused ? clearTimeout(timer) : refresh())
  byId('pause').addEventListener('click', () => {
    paused = !paused
    byId('pause').setAttribute('aria-pressed', paused)
    refresh()
  })
  document.addEventListener('input', ({ target: { form } }) => {
    if (form?.id !== 'filter') return
    history.replaceState(null, '', '?' + new URLSearchParams(new FormData(form)))
    latest++
    clearTimeout(timer)
    timer = setTimeout(refresh, 150)
  })
  byId('live').addEventListener('submit', (event) => event.preventDefault())
}
`
