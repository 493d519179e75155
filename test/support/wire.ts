import http from 'node:http'
import net from 'node:net'

/** A promise with its own `resolve`. */
export function deferred () {
  let settle
  const promise = new Promise((resolve) => { settle = resolve })
  return Object.assign(promise, { resolve: settle })
}

/** Text as Node shows its UTF-8 bytes in a header. */
export const headerBytes = (text) => Buffer.from(text).toString('latin1')

/** A request's head as it goes on the wire. */
export const head = (line, ...fields) => [line, ...fields, '', ''].join('\r\n')

/** A raw connection. `until` waits for some text, and `closed` gives all that came, with the error if there was one. */
export function connect (url, options = {}) {
  const socket = net.connect({ host: '127.0.0.1', port: Number(new URL(url).port), ...options })
  socket.setEncoding('latin1').setDefaultEncoding('latin1')
  let text = ''
  let error
  socket.on('data', (chunk) => { text += chunk }).on('error', (cause) => { error = cause })
  const closed = new Promise((resolve) => socket.on('close', () => resolve({ text, error })))
  const until = (wanted) => new Promise((resolve, reject) => {
    const check = () => {
      if (!text.includes(wanted)) return
      socket.off('data', check)
      resolve(text)
    }
    socket.on('data', check)
    closed.then(() => reject(new Error(`closed before "${wanted}", after: ${text.slice(0, 500)}`)))
    check()
  })
  return { socket, until, closed }
}

/** Sends bytes, and returns all that comes back until the server closes. */
export async function talk (url, bytes, { halfClose = false } = {}) {
  const { socket, closed } = connect(url)
  socket.write(bytes)
  if (halfClose) socket.end()
  return (await closed).text
}

/** A request whose body the caller writes. Errors still reach whoever waits with `once`. */
export const open = (url, options = {}) => http.request(url, { agent: false, ...options }).on('error', () => {})
