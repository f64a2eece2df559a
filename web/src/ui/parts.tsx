// Small pieces that many views share.
import type { ComponentChildren } from "preact";
import type { Resource } from "../api/useResource";

type Parent<Props = object> = Props & { children?: ComponentChildren };

export function Card({
  title,
  tools,
  class: kind = "",
  children,
}: Parent<{ title: string; tools?: ComponentChildren; class?: string }>) {
  return (
    <section class={`card ${kind}`}>
      <header>
        <h2>{title}</h2>
        {tools}
      </header>
      {children}
    </section>
  );
}

export const Empty = ({ children }: Parent) => <p class="empty">{children}</p>;

/** Shown while a resource is loading, or when it has failed. */
export const Pending = ({ of }: { of: Resource<unknown> }) => <Empty>{of.error ?? "Loading…"}</Empty>;

export function Fact({ label, note, children }: Parent<{ label: string; note?: string | null | false }>) {
  return (
    <div>
      <dt>{label}</dt>
      <dd>
        {children}
        {note && <small>{note}</small>}
      </dd>
    </div>
  );
}

/** On a phone each row becomes a block, with labelled cells. Start a heading with # for a column of numbers. */
export function Table({ label, headings, children }: Parent<{ label: string; headings: string[] }>) {
  const text = headings.map((heading) => heading.replace(/^#/, ""));
  const cellNames = Object.fromEntries(text.map((each, i) => [`--heading-${i + 1}`, JSON.stringify(each)]));
  return (
    <div class="table" role="group" aria-label={label} tabIndex={0} style={cellNames}>
      <table>
        <thead>
          <tr>
            {headings.map((heading, i) => (
              <th key={heading} scope="col" class={heading.startsWith("#") ? "number" : ""}>
                {text[i]}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}

export function Choice<T>(props: { label: string; options: [T, string][]; chosen: T; choose: (value: T) => void }) {
  return (
    <div class="choice" role="group" aria-label={props.label}>
      {props.options.map(([value, text]) => (
        <button key={text} type="button" aria-pressed={value === props.chosen} onClick={() => props.choose(value)}>
          {text}
        </button>
      ))}
    </div>
  );
}

export function Heading({
  title,
  details = [],
  children,
}: Parent<{ title: ComponentChildren; details?: ComponentChildren[] }>) {
  return (
    <div class="heading">
      <div>
        <h1>{title}</h1>
        <p class="details">
          {details.filter(Boolean).map((detail, i) => (
            <span key={i}>{detail}</span>
          ))}
        </p>
      </div>
      <div class="tools">{children}</div>
    </div>
  );
}
