import { parseConfig } from '../../gateway/config/parse.js'
import { addressOf } from '../../gateway/config/address.js'
import { planOf } from '../../gateway/nginx/plan.js'
import { renderNginx } from '../../gateway/nginx/render.js'
import { runNginx } from '../support/nginx.js'
import { deadUrl, readAll, serve } from '../support/servers.js'

export async function exported (input, gatewayUrl) {
  const config = parseConfig(input)
  const gateways = [addressOf(gatewayUrl ?? await deadUrl())]
  const listen = addressOf(await deadUrl())
  return { port: listen.port, text: renderNginx(config, planOf(config, (rule) => rule), { listen, gateways }) }
}

/** nginx with this config's export. With no `gatewayUrl`, whatever needs the gateway gets a 502. */
export async function startNginx (t, input, gatewayUrl, options) {
  const { text, port } = await exported(input, gatewayUrl)
  return await runNginx(t, text, port, options)
}

/** An app that tells what it was sent, in a header so that HEAD does too. */
export const echo = (name) => async (req, res) => {
  const { length } = await readAll(req)
  res.writeHead(200, { 'x-seen': JSON.stringify({ name, url: req.url, length, port: req.socket.remotePort, headers: req.headers }) }).end()
}

export const seenIn = ({ headers, status }) => JSON.parse(headers['x-seen'] ?? `{"status":${status}}`)

export const echoApps = async (t, ...names) => Object.fromEntries(await Promise.all(names.map(async (name) => [name, await serve(t, echo(name))])))
