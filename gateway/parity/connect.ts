import { fileURLToPath } from 'node:url'
import { appFrom } from '../apps/app.js'
import { forkForApp } from '../apps/child.js'
import { isUrl, resolveModule } from '../apps/load.js'
import { CrossfadeError } from '../errors.js'
import type { HostReply, HostRequest } from './app-host.js'
import { appClient, AppStopped, AS_MODULE, type Client, type Origin, urlClient } from './client.js'

/** A URL, a module's path, or an app, server, request handler or factory. */
export type AppInput = string | URL | Origin | object

/** For an app that blocks its own event loop, and with it the time limit inside its process. */
const FROZEN_MS = 2000
const ENDED = 'the app\'s process ended'

export async function connect (input: AppInput): Promise<Client> {
  const given = input instanceof URL ? input.protocol === 'file:' ? fileURLToPath(input) : input.href : input
  if (typeof given === 'string') {
    if (!isUrl(given)) return await moduleClient(resolveModule(given))
    if (!URL.canParse(given)) throw new CrossfadeError('CROSSFADE_APP', 'An app\'s URL cannot be read.', 'Write it as http://HOST:PORT.')
    return urlClient({ url: given })
  }
  if ('url' in given && typeof given.url === 'string') return urlClient(given as Origin)
  const app = await appFrom(given)
  if (app === undefined) {
    throw new CrossfadeError('CROSSFADE_APP', 'The value given as an app is not one.', 'Pass a URL, a module\'s path, an Express or Fastify app, or a function that builds one.')
  }
  // What a factory built is ours to close. An instance is its test's.
  return appClient(app, app.fastify !== undefined && app.fastify !== given)
}

async function moduleClient (file: string): Promise<Client> {
  const { child, stop } = await forkForApp(new URL('app-host', import.meta.url), file)
  const waiting = new Map<number, (reply: Omit<HostReply, 'id'>) => void>()
  let sent = 0
  child.on('message', (reply: HostReply) => waiting.get(reply?.id)?.(reply))
  child.on('exit', () => waiting.forEach((settle) => settle({ error: ENDED })))

  return {
    ...AS_MODULE,
    send: async (request, timeout) => await new Promise((resolve, reject) => {
      // A request under way may be what ended the process. A later one cannot be.
      if (!child.connected) return reject(new AppStopped(ENDED))
      const id = ++sent
      const settle = ({ answer, error }: Omit<HostReply, 'id'>): void => {
        waiting.delete(id)
        clearTimeout(timer)
        if (answer === undefined) reject(new Error(error))
        else resolve(answer)
      }
      const timer = setTimeout(() => settle({ error: `no answer within ${timeout} ms` }), timeout + FROZEN_MS)
      waiting.set(id, settle)
      child.send({ id, request, timeout } satisfies HostRequest, (error) => error === null || settle({ error: ENDED }))
    }),
    close: stop
  }
}
