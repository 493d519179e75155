import { trustedRanges } from './addresses.js'
import { destinationOf } from './destinations.js'
import { ABSOLUTE_TARGET, DOT_SEGMENT, PLAIN_TARGET } from './patterns.js'
import { isStraight, type Plan, type Straight, type Way } from './plan.js'
import { block, comment, paragraphs } from './syntax.js'

const valueOf = (way: Way): string => isStraight(way) && way.fallback === true ? '$crossfade_migrated' : destinationOf(way)
const remark = (name: string, way: Way): string => comment(isStraight(way) ? name : `${name} (${way.because})`)

/** Sets `$crossfade_to`, the destination. */
export function routingMaps ({ entries, unmatched }: Plan, ways: Straight[]): string[] {
  const migrated = ways.find(({ fallback }) => fallback)
  return paragraphs([
    '# The rules, most specific first, matched on the request line as the client sent it.',
    ...block('map $request $crossfade_rule', [
      ...entries.map(({ name, regex, way }) => `"~*${regex}" ${valueOf(way)}; ${remark(name, way)}`),
      `default ${valueOf(unmatched)}; ${remark('no rule', unmatched)}`
    ])
  ], [
    '# The gateway judges a target that could be read in two ways. An absolute one matches no rule.',
    ...block('map $request $crossfade_target', [
      `"~*${ABSOLUTE_TARGET}" ${valueOf(unmatched)};`,
      `"~*${DOT_SEGMENT}" gateway;`,
      `"~*${PLAIN_TARGET}" $crossfade_rule;`,
      'default gateway;'
    ]),
    ...block('map $http_x_crossfade_force $crossfade_to', ['"" $crossfade_target;', 'default gateway;'])
  ], migrated === undefined
    ? []
    : [
        '# Only a read with no body may fall back to Express.',
        ...block('map $crossfade_shape $crossfade_migrated', [`read ${destinationOf(migrated)};`, `default ${destinationOf({ ...migrated, fallback: false })};`])
      ])
}

/** Sets `$crossfade_kind`, which says how a request may be repeated and how long it may be silent. */
export function kindMaps (hasLists: boolean): string[] {
  return [
    '# nginx repeats a POST or PATCH only if it was never sent, but any other write even if it was: those go once.',
    ...block('map "$request_method $http_content_length$http_transfer_encoding" $crossfade_shape', [
      '"~^(?:GET|HEAD|OPTIONS) 0?$" read;',
      '"~^(?:POST|PATCH) " post;',
      ...hasLists ? ['"~^[^ ]+ [0-9]{0,5}$" small; # held, to try another address if none of it was sent'] : [],
      'default other;'
    ]),
    ...block('map "$crossfade_shape $crossfade_connection $http_accept" $crossfade_kind', [
      '"~^other " once;',
      ...hasLists ? ['"~^small " held;'] : [],
      '"~^read upgrade |text/event-stream" stream;',
      'default retry;'
    ]),
    '',
    '# An h2c tunnel would carry requests past the rules.',
    ...block('map "$crossfade_shape $http_upgrade;$http_connection" $crossfade_upgrade', ['"~*h2c" "";', '"~*^read [^;]+;.*upgrade" $http_upgrade;']),
    ...block('map $crossfade_upgrade $crossfade_connection', ['"" "";', 'default upgrade;'])
  ]
}

/** Sets the values of Host and X-Forwarded-For, -Proto and -Host. */
export function forwardingMaps (trustProxy: string[]): string[] {
  const believed = (header: string, name: string, own: string): string[] =>
    block(`map $crossfade_trusted${header} $crossfade_forwarded_${name}`, [`"~^1." ${header};`, `default ${own};`])
  return [
    '# A client\'s own X-Forwarded headers count only if it connects from an address in trustProxy.',
    ...block('geo $crossfade_trusted', ['default 0;', ...trustedRanges(trustProxy).map((range) => `${range} 1;`)]),
    ...block('map $crossfade_trusted $crossfade_forwarded_for', ['1 $proxy_add_x_forwarded_for;', 'default $remote_addr;']),
    ...believed('$http_x_forwarded_proto', 'proto', '$scheme'),
    ...believed('$http_x_forwarded_host', 'host', '$http_host'),
    '',
    '# Node refuses a request with no Host, which an HTTP/1.0 client may send.',
    ...block('map $http_host $crossfade_asked_host', ['"" $server_addr;', 'default $http_host;'])
  ]
}
