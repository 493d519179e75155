import type { FastifyReply } from 'fastify'

/** Replies that Express writes with `res.end` and not `res.send`: they get no charset, ETag or 304. */
export const verbatimReplies = new WeakSet<FastifyReply>()
