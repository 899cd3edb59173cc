/** What a front asks for. Paths are relative to `cwd`. */
export interface Request {
  /** Which front asks, so that messages can name its flags or its inputs. */
  readonly front: 'cli' | 'action'
  readonly cwd: string
  readonly conf: readonly string[]
  readonly pkg: readonly string[]
  readonly project?: string
  readonly output?: string
  readonly strict: boolean
  readonly force?: boolean
  /** Told of each file and folder just before it is looked at, whether or not it exists. */
  readonly onAccess?: (path: string) => void
}

export const optionName = ({ front }: Request, name: string): string =>
  front === 'cli' ? `--${name}` : `the "${name}" input`
