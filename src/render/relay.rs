//! Hands uniforms to a fragment shader as flat inputs.
//!
//! Mesa's software renderer fetches a uniform anew, with a bounds check, for every few pixels; an input it fetches once
//! for a block of them. For the compositor that is a quarter of its time. It pays only where triangles are large.

use rustc_hash::FxHashSet;

/// Of the 128 that such renderers can pass between the stages.
const MOST_COMPONENTS: usize = 112;

/// What to put before a `vertex` shader that has `RELAY` in its `main`, and the fragment shader that goes with it.
/// `shared` is what the vertex shader starts with.
pub(super) fn relayed(shared: &str, vertex: &str, fragment: &str) -> [String; 2] {
    let (mut outputs, mut copies, mut reading, mut components) = (String::new(), String::new(), String::new(), 0);
    let known: FxHashSet<_> = shared.lines().chain(vertex.lines()).collect();
    for line in fragment.lines() {
        match declared(line).filter(|(.., size)| components + size <= MOST_COMPONENTS) {
            Some((glsl_type, name, size)) => {
                components += size;
                outputs.extend((!known.contains(line)).then_some(line));
                outputs += &format!("\nflat out {glsl_type} relayed_{name};\n");
                copies += &format!("relayed_{name} = {name}; ");
                reading += &format!("flat in {glsl_type} relayed_{name};\n#define {name} relayed_{name}\n");
            }
            None => reading.extend([line, "\n"]),
        }
    }
    [format!("{outputs}#define RELAY {copies}\n"), reading]
}

/// The type, name and number of components of the one small uniform that `line` declares.
fn declared(line: &str) -> Option<(&str, &str, usize)> {
    let (glsl_type, name) = line.strip_prefix("uniform ")?.strip_suffix(';')?.split_once(' ')?;
    let size = match glsl_type {
        "float" | "int" => 1,
        "vec2" | "ivec2" => 2,
        "vec3" => 3,
        "vec4" => 4,
        "mat3" => 9,
        _ => return None,
    };
    name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_').then_some((glsl_type, name, size))
}
