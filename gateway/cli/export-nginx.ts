import type { Address } from '../config/address.js'
import { loadConfig } from '../config/load.js'
import type { Config } from '../config/schema.js'
import { formatAddress, isPlainHost, parseAddress, reachableAt } from '../nginx/addresses.js'
import { isStraight, type Plan, planOf } from '../nginx/plan.js'
import { renderNginx } from '../nginx/render.js'
import { usageError } from './arguments.js'
import { defineCommand } from './command.js'
import { configFile } from './config-file.js'
import { effectiveStages, note, STAGES_FLAG } from './effective-stages.js'
import { emit } from './output.js'

const DEFAULT_LISTEN = '127.0.0.1:8000'

function readAddress (flag: string, text: string): Address {
  const address = parseAddress(text)
  if (address === undefined) throw usageError(`${flag} is not a host and a port.`, 'Write one such as 127.0.0.1:8000, gateway:8080 or [::1]:8000.')
  return address
}

function ownGateway ({ listen }: Config): Address {
  if (listen.port === 0 || !isPlainHost(listen.host)) throw usageError('The config\'s `listen` does not tell nginx where the gateway is.', 'Give its address with --gateway HOST:PORT.')
  return reachableAt(listen)
}

function summarise ({ entries, unmatched }: Plan, { trustProxy }: Config): void {
  const straight = entries.filter(({ way }) => isStraight(way)).length
  note(`${straight} of ${entries.length} rules go straight to an app. To move one of those, or roll it back, export again and reload nginx.`)
  if (!isStraight(unmatched)) note(`Requests that match no rule go through the gateway: ${unmatched.because}.`)
  note(`The gateway must trust nginx's address, or it sees all clients as one: ${trustProxy.length === 0 ? 'add it to' : 'check that it is in'} \`trustProxy\`.`)
}

export default defineCommand({
  flags: {
    listen: { value: 'HOST:PORT', help: `Where nginx listens (default: ${DEFAULT_LISTEN})` },
    gateway: { value: 'HOST:PORT', multiple: true, help: 'Where nginx finds a gateway (default: the config\'s `listen`)' },
    ...STAGES_FLAG,
    out: { value: 'FILE', help: 'Write to a file in place of standard output' }
  },
  example: 'crossfade export nginx --listen 0.0.0.0:80 --gateway 10.0.0.1:8080 --gateway 10.0.0.2:8080 --out nginx.conf',
  async run ({ flags }) {
    const listen = readAddress('--listen', flags.listen ?? DEFAULT_LISTEN)
    const named = flags.gateway.map((text) => readAddress('--gateway', text))
    const config = await loadConfig(configFile(flags.config))
    const gateways = named.length > 0 ? named : [ownGateway(config)]
    if (gateways.map(formatAddress).includes(formatAddress(reachableAt(listen)))) {
      throw usageError(`nginx and the gateway cannot both listen on ${formatAddress(listen)}.`, 'Give --listen another port, or move the gateway.')
    }
    const plan = planOf(config, await effectiveStages(config, flags))
    await emit(renderNginx(config, plan, { listen, gateways }), flags.out)
    summarise(plan, config)
    return 0
  }
})
