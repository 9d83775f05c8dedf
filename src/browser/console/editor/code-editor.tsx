import type { JSX } from 'preact'
import { useRef } from 'preact/hooks'
import type { Problem } from '../api.ts'

interface Props {
  readonly text: string
  readonly problems: readonly Problem[]
  readonly warnings: readonly Problem[]
  onText(text: string): void
}

/** The name that the preview route gives the text that it was sent. */
const PREVIEW_FILE = 'preview'

/**
 * A transparent text area over highlighted lines. It is a native one, so that undo, search and screen readers
 * work.
 */
export function CodeEditor({ text, problems, warnings, onText }: Props): JSX.Element {
  const area = useRef<HTMLTextAreaElement>(null)
  const backdrop = useRef<HTMLDivElement>(null)
  const lines = text.split('\n')
  const wrong = new Set(problems.filter(({ file }) => file === PREVIEW_FILE).map(({ line }) => line))

  function goTo(line: number): void {
    const start = lines.slice(0, line - 1).reduce((sum, { length }) => sum + length + 1, 0)
    area.current?.focus({ preventScroll: true })
    area.current?.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0))
    backdrop.current?.children[line - 1]?.scrollIntoView({ block: 'center' })
  }

  const entry = (kind: string) => (problem: Problem, index: number) => (
    <Finding key={`${kind} ${index}`} kind={kind} problem={problem} onGoTo={goTo} />
  )

  return (
    <>
      <div class="code">
        <div class="sheet">
          <div ref={backdrop} class="lines" aria-hidden="true">
            {lines.map((line, index) => (
              <Line key={index} text={line} isWrong={wrong.has(index + 1)} />
            ))}
          </div>
          <textarea
            ref={area}
            value={text}
            aria-label="Template"
            aria-invalid={problems.length > 0}
            wrap="off"
            autocapitalize="off"
            spellcheck={false}
            onInput={(event) => onText(event.currentTarget.value)}
          />
        </div>
      </div>
      <ul class="findings" aria-label="Problems" aria-live="polite">
        {problems.map(entry('failure'))}
        {warnings.map(entry('warning'))}
      </ul>
    </>
  )
}

/** Matches comments, component types and keys, for highlighting only. The Worker does the real parsing. */
const TOKENS = /((?:^|\s)#.*|(?<=_type: +)[\w\\]+|\w+(?=:(?:\s|$)))/

function Line({ text, isWrong }: { text: string; isWrong: boolean }): JSX.Element {
  const parts = text.split(TOKENS)
  return (
    <div class={isWrong ? 'line wrong' : 'line'}>
      {parts.map((part, index) =>
        index % 2 === 0 ? (
          part
        ) : (
          <span key={index} class={kindOf(part)}>
            {part}
          </span>
        ),
      )}
    </div>
  )
}

function kindOf(token: string): string {
  if (token.includes('#')) return 'comment'
  return /^[A-Z]/.test(token) ? 'type' : 'key'
}

interface FindingProps {
  readonly kind: string
  readonly problem: Problem
  onGoTo(line: number): void
}

function Finding({ kind, problem: { file, line, path, message }, onGoTo }: FindingProps): JSX.Element {
  return (
    <li class={kind}>
      {file === PREVIEW_FILE && line !== undefined ? (
        <button type="button" class="link" onClick={() => onGoTo(line)}>
          Line {line}
        </button>
      ) : (
        file && <b>{`${file}:${line}`}</b>
      )}{' '}
      {path && <code>{path}</code>} {message}
    </li>
  )
}
