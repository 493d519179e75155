import type { Address } from '../config/address.js'
import type { Config } from '../config/schema.js'
import { formatAddress } from './addresses.js'
import { locations, NEVER, pools, straightWays, stripMaps } from './destinations.js'
import { forwardingMaps, kindMaps, routingMaps } from './maps.js'
import type { Plan } from './plan.js'
import { block, paragraphs } from './syntax.js'

export interface Front { listen: Address, gateways: Address[] }

const HEAD = [
  '# Written by `crossfade export nginx`. Export it again and reload nginx after a stage changes.',
  '# Run it with `nginx -p DIR -c FILE`, where DIR is a folder that nginx may write and FILE is an absolute path.',
  'pid nginx.pid;',
  'error_log error.log;',
  'worker_processes auto;',
  'worker_rlimit_nofile 16384;',
  'pcre_jit on;',
  '',
  'events { worker_connections 8192; }'
]

function accessLog ({ accessLog }: Config): string[] {
  if (!accessLog) return ['access_log off;']
  return [
    '# No query is logged, since one may hold a secret.',
    ...block('map $request_uri $crossfade_path', ['"~^([^?]*)" $1;']),
    'log_format crossfade escape=json \'{"time":"$time_iso8601","method":"$request_method","path":"$crossfade_path","to":"$crossfade_to","status":"$status","seconds":$request_time,"peer":"$remote_addr"}\';',
    'access_log access.log crossfade;'
  ]
}

function settings ({ limits, timeouts }: Config): string[] {
  return paragraphs([
    '# nginx insists on these folders. Nothing is buffered to disk, so its workers need no access to them.',
    ...['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((module) => `${module}_temp_path temp;`),
    'proxy_buffering off;',
    'proxy_request_buffering off;',
    'client_max_body_size 0;'
  ], [
    'server_tokens off;',
    'merge_slashes off;',
    'underscores_in_headers on;',
    'ignore_invalid_headers off;',
    `large_client_header_buffers 4 ${limits.headerSize};`,
    'proxy_buffer_size 64k;',
    'proxy_buffers 4 64k;',
    'variables_hash_max_size 4096;',
    'variables_hash_bucket_size 128;'
  ], [
    `client_header_timeout ${limits.headersTimeout}ms;`,
    `keepalive_timeout ${limits.keepAliveTimeout}ms;`,
    `proxy_connect_timeout ${timeouts.connect}ms;`,
    // One setting covers both the wait for the head and silence in the body.
    `proxy_read_timeout ${timeouts.response === 0 ? NEVER : `${Math.max(timeouts.response, timeouts.idle)}ms`};`,
    ...['client_body_timeout', 'send_timeout', 'proxy_send_timeout'].map((directive) => `${directive} 5m;`)
  ], [
    'proxy_http_version 1.1;',
    'proxy_next_upstream error timeout;',
    'proxy_redirect off;',
    'proxy_pass_header Server;',
    'proxy_pass_header Date;',
    'proxy_ignore_headers X-Accel-Redirect X-Accel-Expires X-Accel-Limit-Rate X-Accel-Buffering X-Accel-Charset;',
    'proxy_set_header Host $crossfade_host;',
    'proxy_set_header Connection $crossfade_connection;',
    'proxy_set_header Upgrade $crossfade_upgrade;',
    'proxy_set_header Proxy-Connection "";',
    'proxy_set_header X-Forwarded-For $crossfade_forwarded_for;',
    'proxy_set_header X-Forwarded-Proto $crossfade_forwarded_proto;',
    'proxy_set_header X-Forwarded-Host $crossfade_forwarded_host;',
    'proxy_set_header X-Forwarded-Prefix $crossfade_prefix;',
    'proxy_set_header X-Crossfade-Shadow "";'
  ])
}

/** A whole nginx.conf. */
export function renderNginx (config: Config, plan: Plan, { listen, gateways }: Front): string {
  const ways = straightWays(plan)
  const hasLists = gateways.length > 1 || ways.some(({ upstream }) => config.upstreams[upstream]!.urls.length > 1)
  const server = block('server', paragraphs([
    `listen ${formatAddress(listen)};`,
    'set $crossfade_host $crossfade_asked_host;',
    'set $crossfade_prefix $http_x_forwarded_prefix;'
  ], [
    '# A jump to a named location is the one kind that keeps the method, the body and the raw target.',
    'recursive_error_pages on;',
    ...block('location /', ['error_page 418 = @$crossfade_to/$crossfade_kind;', 'return 418;'])
  ], locations(config, plan, ways, hasLists)))
  const http = block('http', paragraphs(
    routingMaps(plan, ways), pools(config, ways, gateways), stripMaps(ways), kindMaps(hasLists), forwardingMaps(config.trustProxy), accessLog(config), settings(config), server
  ))
  return `${paragraphs(HEAD, http).join('\n')}\n`
}
