import { autopilotCommand } from './remote.js'

export default autopilotCommand('resume', 'crossfade resume /api/users --reason "the freeze is over"')
