import { Router } from 'express'
import type { Store } from '../../store/index.js'
import { asyncHandler, HttpError } from '../middleware/errors.js'

export function healthRouter (store: Store): Router {
  const router = Router()

  router.get('/liveness', (req, res) => {
    res.json({ status: 'ok' })
  })

  router.get('/readiness', asyncHandler(async (req, res) => {
    if (!await store.isReady()) throw new HttpError(503, 'Database unavailable')
    res.json({ status: 'ok' })
  }))

  return router
}
