//! Finds where the long lists of a JSON object can be cut, so that their items are parsed a batch at a time.
//!
//! It follows only quotes and brackets, and checks nothing. If the rest of the text is JSON and so is each batch, then
//! the whole is.

use super::document::{BLOCK_BYTES, Document};
use crate::error::Result;

/// The depth within a list that is a value of the outermost object.
const LIST_DEPTH: usize = 2;

/// For each long list, the offsets of its opening bracket, of a comma after about every block, and of its end.
pub(super) fn long_lists(document: &Document) -> Result<Vec<Vec<usize>>> {
    let (mut lists, mut cuts) = (Vec::new(), Vec::new());
    let (mut start, mut depth, mut is_quoted, mut is_escaped) = (0, 0usize, false, false);
    for block in document.blocks() {
        let block = block?;
        for (offset, byte) in (start..).zip(block.bytes()) {
            if is_quoted {
                (is_quoted, is_escaped) = (is_escaped || byte != b'"', !is_escaped && byte == b'\\');
                continue;
            }
            match byte {
                b'"' => is_quoted = true,
                b'[' | b'{' => {
                    depth += 1;
                    if depth == LIST_DEPTH && byte == b'[' {
                        cuts.push(offset);
                    }
                }
                b']' | b'}' => {
                    if depth == LIST_DEPTH {
                        lists.extend(end_list(&mut cuts, offset));
                    }
                    depth = depth.saturating_sub(1);
                }
                b',' if depth == LIST_DEPTH
                    && cuts.last().is_some_and(|last| offset - last >= BLOCK_BYTES) =>
                {
                    cuts.push(offset);
                }
                _ => {}
            }
        }
        start += block.len();
    }
    // A file that was cut short ends within a list.
    lists.extend(end_list(&mut cuts, start));
    Ok(lists)
}

/// The list's cuts, if it is long enough to have any but its ends.
fn end_list(cuts: &mut Vec<usize>, end: usize) -> Option<Vec<usize>> {
    cuts.push(end);
    Some(std::mem::take(cuts)).filter(|cuts| cuts.len() > 2)
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::formats::node::Node;
    use crate::formats::source::Source;
    use crate::formats::store::Store;
    use crate::random::Random;

    fn outline(text: &str) -> Source {
        Source::outline(Document::new(Store::new("f".to_owned(), text.into())).unwrap()).unwrap()
    }

    /// Every key and value in order, each with the place and excerpt that an error there would give.
    fn places(node: Node<'_>, found: &mut Vec<String>) -> Result<()> {
        found.push(node.error("", "").to_string());
        if node.is_list() {
            node.each(|item| places(item, found))
        } else if node.is_object() {
            node.entries(|key, value| places(key, found).and_then(|()| places(value, found)))
        } else {
            Ok(())
        }
    }

    fn walk(source: &Source) -> Result<Vec<String>, String> {
        let mut found = Vec::new();
        let walked = Node::root(source).and_then(|root| places(root, &mut found));
        walked.map(|()| found).map_err(|error| error.to_string())
    }

    fn sample() -> String {
        let items = json!([{"a": "],\"", "b": [1, [2, 3]]}, "\\", 12.5, "é, [", null, [], {"c": "}\\\\"}, 7]);
        let long = Value::from_iter(items.as_array().unwrap().iter().cycle().take(20).cloned());
        json!({"first": long, "object": {"within": items}, "second": items, "short": [1, 2]}).to_string()
    }

    #[test]
    fn long_lists_are_not_held() {
        let text = outline(&sample()).text;
        assert!(
            text.starts_with(r#"{"first":[],"object":{"#) && text.ends_with(r#""second":[],"short":[1,2]}"#)
        );
    }

    #[test]
    fn batches_change_neither_a_value_nor_an_error() {
        let slips = ["", "", ",", "\"", "[", "]", "{", "}", "\\", "\n", "x", &format!(",{:40},", "")]
            .map(str::to_owned);
        let (mut random, mut valid) = (Random::new(1), 0);
        for _ in 0..1500 {
            let mut chars: Vec<String> = sample().replace(",{", ",\n{").chars().map(String::from).collect();
            for _ in 0..=random.below(2) {
                let at = 1 + random.below(chars.len() - 1);
                chars[at].clone_from(&slips[random.below(slips.len())]);
            }
            let text = chars.concat();
            let walked = walk(&outline(&text));
            assert_eq!(walked, walk(&Source::decode("f".to_owned(), text.clone().into()).unwrap()), "{text}");
            match (walked, serde_json::from_str::<&serde_json::value::RawValue>(&text)) {
                (Ok(_), Ok(_)) => valid += 1,
                (Err(error), Err(cause)) => {
                    // The parser puts a line ending that is at fault in column 0 of the next line.
                    let line = cause.line() - usize::from(cause.column() == 0);
                    assert!(error.starts_with(&format!("f:{line}:")), "{error}");
                }
                (walked, parsed) => panic!("{text}: {walked:?}, {parsed:?}"),
            }
        }
        assert!(valid > 50);
    }
}
