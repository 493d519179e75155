// Runs in a child process: loads one app, and answers the parent's requests with it.
import { runForApp } from '../apps/in-child.js'
import { loadApp } from '../apps/load.js'
import type { RawAnswer } from '../compare/answer.js'
import { messageOf } from '../errors.js'
import type { Request } from './case.js'
import { appClient } from './client.js'

export interface HostRequest { id: number, request: Request, timeout: number }
export interface HostReply { id: number, answer?: RawAnswer, error?: string }

await runForApp(async (file) => {
  const client = appClient(await loadApp(file, { keepIntercepting: true }), true)
  const reply = (message: HostReply): void => { process.send!(message) }
  process.on('message', ({ id, request, timeout }: HostRequest) => {
    client.send(request, timeout).then((answer) => reply({ id, answer }), (error: unknown) => reply({ id, error: messageOf(error) }))
  })
  // A probe that would crash the app then shows as one request with no answer, and the run goes on.
  process.on('uncaughtException', (error) => console.error(error))
})
