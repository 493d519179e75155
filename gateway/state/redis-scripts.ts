/** KEYS: version, stages, history. ARGV: the revision that the caller has. Stages and history are left out if it still holds. */
export const READ_STAGES = `
local version = redis.pcall('GET', KEYS[1])
if type(version) == 'table' then version = 'damaged' end
local revision = redis.pcall('HGET', KEYS[2], 'revision')
if type(revision) == 'table' then return { version or '', 'damaged', {}, {} } end
if revision == ARGV[1] then return { version or '', revision } end
local history = redis.pcall('LRANGE', KEYS[3], 0, -1)
if history.err then history = { 'damaged' } end
return { version or '', revision or '', redis.call('HGETALL', KEYS[2]), history }
`

/** KEYS: version, stages, history, damaged. ARGV: the write as JSON. It returns 0, and does nothing, if another came first. */
export const WRITE_STAGES = `
local write = cjson.decode(ARGV[1])
local version = redis.pcall('GET', KEYS[1])
if type(version) == 'string' and (tonumber(version) or 0) > write.version then return 0 end
local revision = redis.pcall('HGET', KEYS[2], 'revision')
if type(revision) == 'table' then revision = 'damaged' end
if (revision or '') ~= write.ifRevision then return 0 end

-- First, since a full or read-only Redis refuses a script at its first write or not at all.
redis.call('SET', KEYS[1], write.version)
for at, kind in pairs({ [2] = 'hash', [3] = 'list', [4] = 'hash' }) do
  local found = redis.call('TYPE', KEYS[at]).ok
  if found ~= kind and found ~= 'none' then redis.call('RENAME', KEYS[at], KEYS[at] .. ':damaged') end
end
for _, field in ipairs(write.damaged) do redis.call('HSET', KEYS[4], field, redis.call('HGET', KEYS[2], field) or '') end
for _, entry in ipairs(write.rules) do redis.call('HSET', KEYS[2], entry[1], entry[2]) end
for _, field in ipairs(write.dropped) do redis.call('HDEL', KEYS[2], field) end
for _, change in ipairs(write.changes) do redis.call('RPUSH', KEYS[3], change) end
redis.call('LTRIM', KEYS[3], -write.historyKept, -1)
redis.call('HSET', KEYS[2], 'revision', write.revision)
-- A user who may not publish still writes, and the others' polls find it.
redis.pcall('PUBLISH', write.channel, write.revision)
return 1
`

/**
 * KEYS: this gateway's evidence, gateways. ARGV: the share as JSON. It returns the gateways that are alive,
 * or nothing if the share adds to a revision that Redis no longer has.
 */
export const SHARE_EVIDENCE = `
local share = cjson.decode(ARGV[1])
if share.ifRevision == '' then redis.call('DEL', KEYS[1])
elseif redis.pcall('HGET', KEYS[1], 'revision') ~= share.ifRevision then return false end
redis.call('HSET', KEYS[1], 'revision', share.revision)
for _, entry in ipairs(share.rules) do redis.call('HSET', KEYS[1], entry[1], entry[2]) end
for _, field in ipairs(share.dropped) do redis.call('HDEL', KEYS[1], field) end
redis.call('EXPIRE', KEYS[1], share.seconds)

-- Redis's clock, since those of the gateways may differ.
local now = tonumber(redis.call('TIME')[1])
if redis.call('TYPE', KEYS[2]).ok ~= 'zset' then redis.call('DEL', KEYS[2]) end
redis.call('ZADD', KEYS[2], now, share.gateway)
redis.call('ZREMRANGEBYSCORE', KEYS[2], '-inf', now - share.seconds)
redis.call('EXPIRE', KEYS[2], share.seconds)
return redis.call('ZRANGE', KEYS[2], 0, -1)
`
