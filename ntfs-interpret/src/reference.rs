//! The reference topics of a model, in the form that generated code has them.

use crate::intern::{self, bytes, text, texts};
use ntfs_model::{Model, topic};
use ntfs_runtime::{Topic, rt};

pub(crate) fn topics(model: &Model) -> Vec<Topic> {
    topic::topics(model).iter().map(runtime_topic).collect()
}

fn runtime_topic(topic: &topic::Topic) -> Topic {
    let members = topic.members.iter().map(|own| {
        let columns = [&own.name, &own.place, &own.size, &own.ty, &own.doc];
        rt::member(columns.map(|column| text(column)), own.essential, own.offset)
    });
    let examples = topic.examples.iter().map(|example| (text(&example.doc), bytes(&example.bytes)));
    let heading = topic.heading;
    rt::topic(
        [&heading.name, topic.kind, heading.first_sentence(), &heading.doc].map(text),
        [
            texts(&topic.aliases),
            texts(&topic.facts),
            texts(&topic.contains),
            texts(&topic.contained_in),
        ],
        intern::MEMBERS.table(members),
        intern::EXAMPLES.table(examples),
    )
}
