# Turns a page of docs/ into a manual page. Variables: name, summary, version.
# It knows headings, paragraphs, lists, indented code, links, code spans, and tables, whose rows become tagged paragraphs.

function inline(text,    label) {
    while (match(text, /\[[^][]*\]\([^)]*\)/)) {
        label = substr(text, RSTART + 1, RLENGTH)
        sub(/\]\(.*/, "", label)
        text = substr(text, 1, RSTART - 1) label substr(text, RSTART + RLENGTH)
    }
    text = escape(text)
    while (match(text, /`[^`]*`/))
        text = substr(text, 1, RSTART - 1) "\\fB" substr(text, RSTART + 1, RLENGTH - 2) "\\fR" substr(text, RSTART + RLENGTH)
    return text
}

BEGIN { begin_page(name, 5, summary) }

/^$/ {
    blank = 1
    rows = 0
    next
}

/^    / && (blank || code) {
    print (!code ? ".PP\n.RS\n.nf\n" : blank ? "\n" : "") escape(substr($0, 5))
    code = 1
    blank = 0
    next
}

code {
    print ".fi\n.RE"
    code = 0
}

/^#/ {
    sub(/^#+ /, "")
    gsub(/`/, "")
    print ".SH " (NR == 1 ? "DESCRIPTION" : escape(/^\[/ ? $0 : toupper($0)))
    heading = 1
    next
}

/^\|/ {
    count = split($0, cells, / *\| */)
    if (++rows == 1)
        split($0, titles, / *\| */)
    if (rows <= 2)
        next
    print ".TP\n" inline(cells[2]) "\n" inline(cells[count - 1])
    for (i = 3; i < count - 1; i++)
        if (cells[i] != "")
            print ".br\n" titles[i] ": " inline(cells[i])
    next
}

{
    if (sub(/^- /, ""))
        print ".IP \\(bu 2"
    else if (blank && !heading)
        print ".PP"
    sub(/^ +/, "")
    print inline($0)
    blank = heading = 0
}

END {
    if (code)
        print ".fi\n.RE"
    print ".SH SEE ALSO\n.BR hrtd (1),\n.BR hrtd\\-check (1)"
}
