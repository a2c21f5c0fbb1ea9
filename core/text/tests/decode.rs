//! Every way to save a text gives it back, whole or as a stream.

use bellspec_text::{BinaryFormat, DecodeError, Reader, decode, lines};

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let marked = [text.to_owned(), format!("\u{FEFF}{text}")];
    let forms = marked.iter().flat_map(|text| {
        [
            text.bytes().collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect(),
            text.chars().flat_map(|letter| u32::from(letter).to_be_bytes()).collect(),
        ]
    });
    forms.collect()
}

#[test]
fn every_encoding_gives_the_same_text() {
    let text = "// Tóth – 2005\r\nA1×B1";
    for bytes in encodings(text) {
        assert_eq!(decode(&bytes).unwrap(), text);
    }
    assert_eq!(decode(b"// T\xF3th \x96 2005\r\nA1\xD7B1").unwrap(), text);
    assert_eq!(decode(b"caf\xE9").unwrap(), "café");
}

#[test]
fn a_stream_has_the_same_lines_wherever_its_chunks_end() {
    for shift in 1..24 {
        let text = "x".repeat(shift) + &"é𝜋\r\n−1\r\rb\u{2028}\n".repeat(4000) + "end\r";
        for bytes in encodings(&text) {
            let mut reader = Reader::new(&bytes[..]).unwrap();
            for expected in (1..).zip(lines(&text)) {
                assert_eq!(reader.next_line(100).unwrap(), Some(expected));
            }
            assert_eq!(reader.next_line(100).unwrap(), None);
        }
    }
}

#[test]
fn damaged_and_binary_files_are_refused() {
    assert_eq!(decode(b"\xFF\xFEA\0B"), Err(DecodeError::BrokenUtf16));
    assert_eq!(decode(b"abc\x01\0\x02def"), Err(DecodeError::Binary));
    assert_eq!(decode(b"PK\x03\x04\0\0"), Err(DecodeError::Format(BinaryFormat::Zip)));
    let long = vec![b'1'; 200_000];
    assert!(Reader::new(&long[..]).unwrap().next_line(1000).unwrap_err().to_string().contains("line 1"));
    assert!(Reader::new(&long[..]).unwrap().into_string(1000).is_err());
}
