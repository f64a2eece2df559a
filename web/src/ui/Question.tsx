import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

export interface Answer {
  text: string;
  detail?: string;
  tag?: string;
}

interface Props<Option> {
  title: string;
  answers: Option[];
  chosen: Option | undefined;
  choose: (answer: Option | undefined) => void;
  /** It appears in the middle of typing, and must not scroll the field away. */
  whileTyping?: boolean;
  children: ComponentChildren;
}

/** Its form cannot be sent until it is answered, so a double tap or a second Enter answers nothing. */
export function Question<Option extends Answer>(props: Props<Option>) {
  const { title, answers, chosen, choose, whileTyping, children } = props;
  const box = useRef<HTMLFieldSetElement>(null);
  useLayoutEffect(() => {
    if (!whileTyping) box.current!.scrollIntoView({ block: "nearest" });
  }, [whileTyping]);
  return (
    <fieldset ref={box} class="question">
      <legend>{title}</legend>
      <p role="alert">{children}</p>
      {answers.map((answer) => (
        <label key={answer.text} class="check">
          <input
            type={answers.length > 1 ? "radio" : "checkbox"}
            name={title}
            required
            checked={answer.text === chosen?.text}
            onChange={(event) => choose(event.currentTarget.checked ? answer : undefined)}
          />
          <span>
            {answer.text} {answer.tag && <span class="tag">{answer.tag}</span>}
            {answer.detail && <small>{answer.detail}</small>}
          </span>
        </label>
      ))}
    </fieldset>
  );
}
