import { setTimeout as sleep } from 'node:timers/promises'
import { KEY } from '../admin/support.js'
import { send } from '../support/servers.js'

export const withKey = { headers: { 'x-api-key': KEY } }

export function post (adminUrl, path, fields, headers = {}) {
  return send(adminUrl, path, { method: 'POST', headers: { 'content-type': 'application/x-www-form-urlencoded', ...headers }, body: String(new URLSearchParams(fields)) })
}

/** Both halves of a login, as the headers that carry them. */
export async function logIn (adminUrl) {
  const { headers, text } = await post(adminUrl, '/login', { key: KEY }, { accept: 'application/json' })
  return { cookie: headers['set-cookie'][0].split(';')[0], 'x-crossfade-proof': JSON.parse(text).proof }
}

/** The page's words, once they match. */
export async function wordsOnce (adminUrl, path, pattern = /./) {
  for (let tries = 0; ; tries++) {
    const words = (await send(adminUrl, path, withKey)).text.replace(/<[^>]+>/g, ' ').replace(/\s+/g, ' ')
    if (pattern.test(words) || tries === 400) return words
    await sleep(50)
  }
}
