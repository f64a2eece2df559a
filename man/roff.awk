# What the two page writers share.

function escape(text) {
    gsub(/\\/, "\\e", text)
    gsub(/-/, "\\-", text)
    gsub(/'/, "\\(aq", text)
    return text ~ /^\./ ? "\\&" text : text
}

function begin_page(name, section, summary) {
    printf ".TH %s %s \"\" \"hrtd %s\" \"hrtd manual\"\n.nh\n.ad l\n", escape(toupper(name)), section, version
    printf ".SH NAME\n%s \\- %s\n", escape(name), escape(summary)
}
