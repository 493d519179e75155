import { autopilotCommand } from './remote.js'

export default autopilotCommand('pause', 'crossfade pause /api/users --reason "release freeze"')
