//! Small TrueType and OpenType files, with 100 units to the em. Their one character is an A, 80 units wide.

use std::collections::BTreeMap;

pub struct Tables(BTreeMap<&'static str, Vec<u8>>);

fn words(values: &[i32]) -> Vec<u8> {
    let words = values.iter().map(|&value| value as u16);
    words.flat_map(u16::to_be_bytes).collect()
}

impl Tables {
    fn without_pictures() -> Self {
        let head = [&[1, 0, 0, 0, 0, 0, 0x5f0f, 0x3cf5, 0, 100][..], &[0; 17]].concat();
        let hhea = [&[1, 0, 80, -20][..], &[0; 13], &[2]].concat();
        let maxp = [1, 0, 2, 4, 1, 0, 0, 2, 0, 0, 0, 0, 16, 16, 0, 0];
        let cmap = [0, 1, 3, 1, 0, 12, 6, 12, 0, 'A' as i32, 1, 1];

        Self(BTreeMap::new())
            .with("head", words(&head))
            .with("hhea", words(&hhea))
            .with("maxp", words(&maxp))
            .with("hmtx", words(&[80, 0, 80, 0]))
            .with("cmap", words(&cmap))
    }

    /// The A is a rectangle at the pen, with this hinting program.
    pub fn truetype(width: i32, height: i32, program: &[u8]) -> Self {
        let mut glyph = words(&[1, 0, 0, width, height, 3, program.len() as i32]);
        glyph.extend(program);
        glyph.extend([1; 4]);
        glyph.extend(words(&[0, 0, width, 0, 0, height, 0, -height]));
        glyph.resize(glyph.len().next_multiple_of(2), 0);

        Self::without_pictures()
            .with("loca", words(&[0, 0, glyph.len() as i32 / 2]))
            .with("glyf", glyph)
            // A program that only pushes numbers keeps the automatic hinter away.
            .with("prep", [0xb0, 0].repeat(8))
    }

    /// The A is a rectangle of 30×20 units.
    pub fn cff() -> Self {
        let number = |value: i32| (value + 139) as u8;
        let header_and_name = [1, 0, 4, 1, 0, 1, 1, 1, 2, b'F'];
        let top_dictionary = [0, 1, 1, 1, 3, number(21), 17];
        let no_strings_or_subroutines = [0; 4];
        let index = [0, 2, 1, 1, 2, 9, 14];
        let rectangle = [number(0), 22, number(30), number(20), number(-30), 6, 14];

        let parts = [
            &header_and_name[..],
            &top_dictionary,
            &no_strings_or_subroutines,
            &index,
            &rectangle,
        ];
        Self::without_pictures().with("CFF ", parts.concat())
    }

    pub fn bitmaps_only() -> Self {
        Self::without_pictures().with_bitmap()
    }

    /// At size 10 the A is the two rows `#.#` and `.#.`, in a line of three.
    pub fn with_bitmap(self) -> Self {
        let header = words(&[2, 0, 0, 1]);
        let strike = words(&[0, 56, 0, 24, 0, 1, 0, 0, 0x02ff]);
        let range_and_size = words(&[1, 1, 0x0a0a, 0x0101]);
        let index = words(&[1, 1, 0, 8, 1, 1, 0, 4, 0, 0, 0, 7]);

        self.with(
            "EBLC",
            [header, strike, vec![0; 22], range_and_size, index].concat(),
        )
        .with("EBDT", vec![0, 2, 0, 0, 2, 3, 0, 2, 4, 0xa0, 0x40])
    }

    pub fn with(mut self, tag: &'static str, table: Vec<u8>) -> Self {
        self.0.insert(tag, table);
        self
    }

    pub fn file(&self) -> Vec<u8> {
        self.after(Vec::new())
    }

    pub fn collection(&self) -> Vec<u8> {
        self.after([b"ttcf".to_vec(), words(&[1, 0, 0, 1, 0, 16])].concat())
    }

    fn after(&self, mut file: Vec<u8>) -> Vec<u8> {
        let is_cff = self.0.contains_key("CFF ");
        file.extend(if is_cff { b"OTTO" } else { b"\0\x01\0\0" });
        file.extend(words(&[self.0.len() as i32, 0, 0, 0]));

        let mut offset = file.len() + 16 * self.0.len();
        for (tag, table) in &self.0 {
            file.extend(tag.bytes());
            file.extend(words(&[0, 0, 0, offset as i32, 0, table.len() as i32]));
            offset += table.len();
        }

        file.extend(self.0.values().flatten());
        file
    }
}
