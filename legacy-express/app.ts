import compression from 'compression'
import cookieParser from 'cookie-parser'
import cors from 'cors'
import express, { type Express } from 'express'
import { rateLimit } from 'express-rate-limit'
import helmet from 'helmet'
import { openStore, type Store } from '../store/index.js'
import { fromRoot } from '../store/root.js'
import { readSettings, type Settings } from '../store/settings.js'
import { requireLogin, sessions } from './middleware/auth.js'
import { requireRecentClient } from './middleware/client-version.js'
import { errorHandler, HttpError, notFound } from './middleware/errors.js'
import { authRouter } from './routes/auth.js'
import { eventsRouter } from './routes/events.js'
import { healthRouter } from './routes/health.js'
import { postsRouter } from './routes/posts.js'
import { reportsRouter } from './routes/reports.js'
import { uploadsRouter } from './routes/uploads.js'
import { usersRouter } from './routes/users.js'

export interface AppOptions {
  settings?: Settings
  /** Whoever passes a store closes it. */
  store?: Store
  /** Ends the event streams, which would hold a closing server open. */
  closing?: AbortSignal
}

export async function buildApp (options: AppOptions = {}): Promise<Express> {
  const settings = options.settings ?? readSettings()
  const store = options.store ?? await openStore(settings)
  const auth = requireLogin(store, settings)
  const app = express()

  app.set('trust proxy', settings.TRUST_PROXY)
  app.use(helmet())
  app.use(cors({ origin: settings.CORS_ORIGINS, credentials: true }))
  app.use(compression())
  if (settings.RATE_LIMIT_MAX > 0) {
    app.use('/api', rateLimit({
      windowMs: 60_000,
      limit: settings.RATE_LIMIT_MAX,
      standardHeaders: true,
      legacyHeaders: false,
      handler: (req, res, next) => next(new HttpError(429, 'Too many requests'))
    }))
  }
  app.use(express.json())
  app.use('/api', cookieParser(settings.SESSION_SECRET), sessions(store, settings))

  app.use('/health', healthRouter(store))
  app.use('/api/auth', authRouter(store, auth, settings))
  app.use('/api/users', usersRouter(store, auth))
  app.use('/api/posts', postsRouter(store, auth))
  app.use('/api/uploads', requireRecentClient, uploadsRouter(store, auth))
  app.use('/api/reports', reportsRouter(store))
  app.use('/api/events', eventsRouter(store, options.closing))
  app.use('/static', express.static(fromRoot('legacy-express/public')))
  app.get('/', (req, res) => res.redirect('/static/'))

  app.use(notFound)
  app.use(errorHandler(settings))
  return app
}

export default buildApp
