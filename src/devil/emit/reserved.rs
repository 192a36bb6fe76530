//! Names that a header must not define.

const KEYWORDS: &str = "\
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char class co_await \
    co_return co_yield compl concept const const_cast consteval constexpr constinit continue \
    decltype default delete do double dynamic_cast else enum explicit export extern false float \
    for friend goto if inline int long mutable namespace new noexcept not not_eq nullptr operator \
    or or_eq private protected public register reinterpret_cast requires restrict return short \
    signed sizeof static static_assert static_cast struct switch template this thread_local throw \
    true try typedef typeid typename typeof typeof_unqual union unsigned using virtual void \
    volatile while xor xor_eq defined";

/// What compilers and the usual C and POSIX headers define, as far as a chip might use the name.
const LIBRARY: &str = "\
    NULL EOF BUFSIZ NDEBUG NAN INFINITY I SIZE_MAX BIG_ENDIAN LITTLE_ENDIAN BYTE_ORDER FILE \
    linux unix i386 std main errno assert offsetof stdin stdout stderr abort abs clock div exit \
    free index log rand remove signal sleep system time inb inw inl outb outw outl \
    size_t ssize_t ptrdiff_t wchar_t wint_t max_align_t nullptr_t char8_t char16_t char32_t \
    clock_t time_t div_t ldiv_t fpos_t float_t double_t locale_t errno_t error_t \
    addr_t blkcnt_t blksize_t caddr_t cc_t clockid_t daddr_t dev_t gid_t id_t ino_t key_t mode_t \
    bool_t nlink_t off_t pid_t quad_t sig_t speed_t stack_t timer_t uid_t";

/// The header's own parameters, locals and macros.
const GENERATED: &str = "\
    dev dev_name dil_assert dil_eq value val bits code raw bytes chosen shift previous failure \
    had_previous result cells count ctx vm element instance";

pub fn is_reserved(name: &str) -> bool {
    let is_listed = [KEYWORDS, LIBRARY].iter().any(|list| list.split(' ').any(|word| word == name));
    is_listed || is_of_stdint(name)
}

/// A constant of such a name would be shadowed, and a parameter would clash.
pub fn is_local(name: &str) -> bool {
    GENERATED.split(' ').any(|word| word == name)
}

/// Whether it looks like one of the library's or the prelude's, whatever follows.
pub fn has_our_prefix(name: &str) -> bool {
    ["devil_", "DEVIL_", "DIL_", "mote_", "MOTE_", "rexa_", "REXA_"]
        .iter()
        .any(|prefix| name.starts_with(prefix))
}

fn is_of_stdint(name: &str) -> bool {
    let lower = name.to_ascii_lowercase();
    let Some((stem, end)) = lower.trim_start_matches('u').rsplit_once('_') else { return false };
    let Some(size) = stem.strip_prefix("int") else { return false };
    let size = size.trim_start_matches("_least").trim_start_matches("_fast");
    matches!(size, "8" | "16" | "32" | "64" | "ptr" | "max")
        && matches!(end, "t" | "min" | "max" | "c" | "width")
}
