/** Which front asks, so that a message can name its flags or its inputs. */
export type Front = 'cli' | 'action'

/** The flags or inputs that take the place of a configuration's own keys. Their paths are relative to `cwd`. */
export interface Overrides {
  readonly front: Front
  readonly cwd: string
  readonly pkg: readonly string[]
  readonly project?: string
  readonly output?: string
}

/** Which sources a run is about. With no `conf`, they are those in the usual places. */
export interface SourceSelection extends Overrides {
  readonly conf: readonly string[]
}

/** All the sources in the usual places of a folder, with nothing overridden. */
export const everythingIn = (cwd: string, front: Front): SourceSelection => ({
  front,
  cwd,
  conf: [],
  pkg: []
})

export const optionName = (front: Front, name: string): string =>
  front === 'cli' ? `--${name}` : `the "${name}" input`

/** How a front turns a switch on. */
export const switchName = (front: Front, name: string): string =>
  front === 'cli' ? `--${name}` : `${name}: true`

/** The names of the overrides that are in use. */
export const overridesIn = (overrides: Overrides): string[] =>
  (['pkg', 'project', 'output'] as const)
    .filter(name => overrides[name]?.length)
    .map(name => optionName(overrides.front, name))
