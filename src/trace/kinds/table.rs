//! Derives the writer, the reader and the names of all kinds from their table.

/// A row has one of two forms.
///
/// - `"name" => Variant { field: Type, … } is (Event::…);` declares a [`Simple`](super::Simple)
///   event, which the log keeps as its line has it. The parentheses are both the pattern that
///   takes the engine's event apart and the expression that builds it again for the metrics.
/// - `"name" => Variant(SomeLine);` is for `Event::Variant(payload)`, where the log keeps something
///   else than the line. `SomeLine` is an `object!` with `of`, which makes it from the payload, and
///   `add_to`, which checks it and gives its [`Entry`](crate::trace::Entry).
macro_rules! kinds {
    ($(
        $name:literal => $variant:ident
        $(($line:ty))?
        $({ $($field:ident: $type:ty),* $(,)? } is $event:tt)?;
    )*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Kind {
            $($variant),*
        }

        /// An event that is nothing but the fields of its line.
        #[derive(Clone, Copy, Debug)]
        pub(crate) enum Simple {
            $($($variant { $($field: $type),* },)?)*
        }

        #[allow(unused_parens, unused_variables, clippy::useless_conversion, reason = "they depend on the row")]
        const _: () = {
            use $crate::trace::format::{Field, LineWriter, Subject, object};

            impl Kind {
                pub const ALL: &[Self] = &[$(Self::$variant),*];

                pub fn name(self) -> &'static str {
                    match self {
                        $(Self::$variant => $name),*
                    }
                }

                fn named(name: &str) -> Option<Self> {
                    match name {
                        $($name => Some(Self::$variant),)*
                        _ => None,
                    }
                }

                /// Writes the line of `event`, whatever its kind.
                pub(in crate::trace) fn write(
                    event: &Event<'_>,
                    context: &Context<'_>,
                    writer: LineWriter<'_>,
                ) {
                    match *event {$(
                        $(Event::$variant(ref payload) => {
                            writer.write($name, &<$line>::of(payload, context))
                        })?
                        $($event => {
                            object!(struct Fields { $($field: $type),* });
                            writer.write($name, &Fields { $($field: $field.into()),* })
                        })?
                    )*}
                }

                fn read(
                    self,
                    line: &Line<'_>,
                    builder: &mut Builder,
                ) -> std::result::Result<Entry, Fault> {
                    match self {$(
                        $(Self::$variant => {
                            let fields: $line = line.fields(&mut builder.names)?;
                            Ok(fields.add_to(builder, self, line.time)?)
                        })?
                        $(Self::$variant => {
                            object!(struct Fields { $($field: $type),* });
                            let Fields { $($field),* } = line.fields(&mut builder.names)?;
                            Ok(Simple::$variant { $($field),* }.add_to(builder, self)?)
                        })?
                    )*}
                }

                #[cfg(test)]
                fn check_scanner(self, line: &Line<'_>) -> bool {
                    match self {$(
                        $(Self::$variant => $crate::trace::kinds::tests::check_scanner::<$line>(line),)?
                        $(Self::$variant => {
                            object!(struct Fields { $($field: $type),* });
                            $crate::trace::kinds::tests::check_scanner::<Fields>(line)
                        })?
                    )*}
                }
            }

            impl Simple {
                /// As the engine reported it.
                pub fn event(self) -> Event<'static> {
                    match self {$($(
                        Self::$variant { $($field),* } => {
                            $(let $field = $field.into();)*
                            $event
                        }
                    )?)*}
                }

                /// What `pick` gives for the first of its fields' subjects that it takes.
                pub fn find_subject<T>(self, pick: impl Fn(Subject) -> Option<T>) -> Option<T> {
                    match self {$($(
                        Self::$variant { $($field),* } => {
                            [$($field.subject()),*].into_iter().find_map(|subject: Option<_>| pick(subject?))
                        }
                    )?)*}
                }

                fn request(self) -> Option<u32> {
                    self.find_subject(|subject| match subject {
                        Subject::Request(id) => Some(id),
                        _ => None,
                    })
                }
            }
        };
    };
}
pub(super) use kinds;
