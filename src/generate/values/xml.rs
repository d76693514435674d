//! The values of `rdf:XMLLiteral`, which do not depend on the order of attributes or the spelling of markup.

use quick_xml::NsReader;
use quick_xml::events::{BytesStart, Event};
use quick_xml::name::ResolveResult;

/// A text that two XML contents share exactly if they are one value. None if the content is not well-formed.
pub(super) fn canonical(content: &str) -> Option<String> {
    let mut reader = NsReader::from_str(content);
    reader.config_mut().expand_empty_elements = true;
    let (mut out, mut depth) = (String::new(), 0usize);
    let escaped = |text: &str| quick_xml::escape::escape(text).into_owned();
    loop {
        out += &match reader.read_event().ok()? {
            Event::Start(tag) => {
                depth += 1;
                start_tag(&reader, &tag)?
            }
            Event::End(_) => {
                depth = depth.checked_sub(1)?;
                "</>".to_owned()
            }
            Event::Text(text) => escaped(&text.unescape().ok()?),
            Event::CData(text) => escaped(str::from_utf8(&text).ok()?),
            Event::Comment(text) => format!("<!--{}-->", str::from_utf8(&text).ok()?),
            Event::PI(text) => format!("<?{}?>", str::from_utf8(&text).ok()?),
            Event::Eof => return (depth == 0).then_some(out),
            _ => return None,
        };
    }
}

fn start_tag(reader: &NsReader<&[u8]>, tag: &BytesStart) -> Option<String> {
    let name = |(namespace, local): (ResolveResult, quick_xml::name::LocalName)| {
        format!("{namespace:?}{}", String::from_utf8_lossy(local.as_ref()))
    };
    let mut attributes = Vec::new();
    for attribute in tag.attributes() {
        let attribute = attribute.ok()?;
        if attribute.key.as_namespace_binding().is_none() {
            attributes
                .push((name(reader.resolve_attribute(attribute.key)), attribute.unescape_value().ok()?));
        }
    }
    attributes.sort();
    Some(format!("<{} {attributes:?}>", name(reader.resolve_element(tag.name()))))
}
