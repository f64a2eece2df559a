# Turns the output of --help into a manual page. Variables: name, summary, version.
# It knows "usage:" lines, paragraphs, lists of "  TERM  text" whose further lines are indented more deeply, and
# indented examples.

function enter(new_mode) {
    if (mode == "example" && new_mode != mode)
        print ".fi\n.RE"
    if (new_mode == "text" && mode != "text")
        print ".PP"
    if (new_mode == "example" && mode != "example")
        print ".PP\n.RS\n.nf"
    mode = new_mode
}

BEGIN {
    begin_page(name, 1, summary)
    print ".SH SYNOPSIS"
    mode = "usage"
}

mode == "usage" && /^$/ {
    print ".SH DESCRIPTION"
    mode = "text"
    next
}

mode == "usage" {
    sub(/^(usage:)? */, "")
    print (NR > 1 && /^hrtd/ ? ".br\n" : "") escape($0)
    next
}

/^$/ {
    enter("blank")
    next
}

/^    / && mode == "list" && !/^ +--[a-z-]+( [^ ]+)?  / {
    sub(/^ +/, "")
    print escape($0)
    next
}

/^  +[^ ].*[^ ]  +[^ ]/ || /^  +-/ || /^  [^ ]  +[^ ]/ {
    enter("list")
    sub(/^ +/, "")
    if (!match($0, /  +/))
        RSTART = length($0) + 1
    print ".TP\n\\fB" escape(substr($0, 1, RSTART - 1)) "\\fR"
    if (RLENGTH > 0)
        print escape(substr($0, RSTART + RLENGTH))
    next
}

{
    enter(/^ / ? "example" : "text")
    sub(/^ +/, "")
    print escape($0)
}

END {
    enter("blank")
    if (name != "hrtd")
        print ".SH SEE ALSO\n.BR hrtd (1),\n.BR hrtd.conf (5)"
}
