import { setTimeout as sleep } from 'node:timers/promises'
import { Router } from 'express'
import type { Store } from '../../store/index.js'
import { asyncHandler } from '../middleware/errors.js'

const POLL_MS = 500

/** Streams new posts. It polls the store, because the other app writes posts too. */
export function eventsRouter (store: Store, closing?: AbortSignal): Router {
  const router = Router()

  router.get('/', asyncHandler(async (req, res) => {
    const resumeFrom = req.get('Last-Event-ID') ?? ''
    let lastId = /^\d{1,9}$/.test(resumeFrom) ? Number(resumeFrom) : await store.posts.lastId()
    // no-transform keeps the compression middleware from holding events back.
    res.set({ 'Content-Type': 'text/event-stream', 'Cache-Control': 'no-cache, no-transform' })
    res.write(': connected\n\n')

    const isOpen = (): boolean => req.method === 'GET' && !res.destroyed && !closing?.aborted
    while (isOpen()) {
      const posts = res.writableNeedDrain ? [] : await store.posts.after(lastId)
      for (const post of posts) {
        res.write(`id: ${post.id}\nevent: post\ndata: ${JSON.stringify(post)}\n\n`)
        lastId = post.id
      }
      await sleep(POLL_MS)
    }
    res.end()
  }))

  return router
}
